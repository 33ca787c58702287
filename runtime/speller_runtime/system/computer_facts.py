"""What computer and system this is, and the facts assumed in docs/developer/boot-test.md.

Nothing here reads a name that a person may have chosen, such as the computer's or a keyboard's.
"""

import mmap
import os
import platform
import re
import shutil
from pathlib import Path

from speller_runtime.system.calendar_time import trusted_unix_seconds

_UNKNOWN = "unknown"


def computer_facts(root: Path = Path("/")) -> dict[str, str]:
    """Each fact in English, by its label. It reads small files under `root`, and never raises."""

    def read(pattern: str, part: str = r"(?s)(.+)") -> str:
        """That part of each file that matches."""
        found = (re.search(part, _text_of(path)) for path in sorted(root.glob(pattern)))
        return ", ".join(match[1] for match in found if match)

    def has(pattern: str) -> str:
        return _yes_or_no(any(root.glob(pattern)))

    gpio = list(root.glob("dev/gpiomem*"))
    facts = {
        "Model": read("sys/firmware/devicetree/base/model")
        or read("sys/class/dmi/id/product_name"),
        "System": read("etc/os-release", r'PRETTY_NAME="?([^"\n]+)') or platform.system(),
        "Kernel": f"{platform.release()} on {platform.machine()}, {mmap.PAGESIZE >> 10} KB pages",
        "Python": platform.python_version(),
        "Cores": str(os.cpu_count()),
        "Their greatest speed, kHz": read("sys/devices/system/cpu/cpu0/cpufreq/cpuinfo_max_freq"),
        "Memory": read("proc/meminfo", r"MemTotal: *(.+)"),
        "Memory available": read("proc/meminfo", r"MemAvailable: *(.+)"),
        "The speller's memory": read("proc/self/status", r"VmRSS:\s*(.+)"),
        "Seconds since the boot": read("proc/uptime", r"(\d+)"),
        "The system's partition": _space_on(root),
        "Graphics drivers, by card": read("sys/class/drm/card?/device/uevent", r"DRIVER=(.+)"),
        "Screens": _screens(root),
        "FTDI latency timers, ms": read("sys/bus/usb-serial/devices/*/latency_timer"),
        "Watchdog": read("sys/class/watchdog/watchdog0/identity"),
        "Its state": read("sys/class/watchdog/watchdog0/state"),
        "Its timeout, s": read("sys/class/watchdog/watchdog0/timeout"),
        "pinctrl is installed": _yes_or_no(shutil.which("pinctrl")),
        "/dev/gpiomem may be written": _yes_or_no(any(os.access(each, os.W_OK) for each in gpio)),
        "A switch on a pin": _yes_or_no(read("proc/bus/input/devices", r"Phys=(gpio-keys)")),
        "Radios": read("sys/class/rfkill/*/type"),
        "Each is blocked": read("sys/class/rfkill/*/soft"),
        "cfg80211 is a module": has("sys/module/cfg80211/initstate"),
        "cgroup controllers": read("sys/fs/cgroup/cgroup.controllers"),
        "The log is kept over a restart": has("var/log/journal/*"),
        "A hardware clock": has("sys/class/rtc/rtc*"),
        "The date is from a time server": _yes_or_no(trusted_unix_seconds()),
    }
    return {label: fact or _UNKNOWN for label, fact in facts.items()}


def _screens(root: Path) -> str:
    """Each connector that has a screen, with the mode that the screen prefers."""
    connectors = sorted(root.glob("sys/class/drm/card*-*"))
    plugged = [each for each in connectors if _text_of(each / "status") == "connected"]
    modes = (_text_of(each / "modes").partition("\n")[0] for each in plugged)
    return ", ".join(f"{each.name} {mode}" for each, mode in zip(plugged, modes, strict=True))


def _space_on(path: Path) -> str:
    try:
        usage = shutil.disk_usage(path)
    except OSError:
        return ""
    return f"{usage.total / 1e9:.1f} GB, with {usage.free / 1e9:.1f} GB free"


def _yes_or_no(fact: object) -> str:
    return "yes" if fact else "no"


def _text_of(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace").strip("\0\n ")
    except OSError:
        return ""
