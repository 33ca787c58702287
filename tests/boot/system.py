"""A stock Debian, set up by scripts/set-up-pi and packed as a disk."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tests.rigs.servers import ntfy_program

PROJECT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("SPELLER_BOOT_CACHE", "~/.cache/bedside-speller/boot")).expanduser()
DATA = "var/lib/bedside-speller"
SERVERS = Path("/opt/servers")  # in the system, which has no network to reach any other by
_STOCK_PACKAGES = "systemd-sysv,udev,dbus,linux-image-amd64"
_HANDS_UNIT = """[Unit]
DefaultDependencies=no
Before=bedside-speller.service
After=systemd-udev-trigger.service
[Service]
Type=notify
ExecStart=/usr/bin/python3 -I /usr/local/lib/hands.py
"""
# The drivers of real graphics cards note a pulled cable themselves. virtio's waits to be asked.
_PROBING_RULE = (
    'ACTION=="change", SUBSYSTEM=="drm", KERNEL=="card[0-9]", '
    "RUN+=\"/bin/sh -c 'echo detect > /sys/class/drm/%k-Virtual-1/status'\"\n"
)


class System(NamedTuple):
    disk: Path
    kernel: Path
    initrd: Path


def run(*words, **options):
    return subprocess.run([str(word) for word in words], check=True, **options)


@contextmanager
def holding_the_cache():
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def stock_debian():
    """Made once, and then kept."""
    root = CACHE / "stock-amd64"
    if not root.exists():
        shutil.rmtree(partial := root.with_suffix(".partial"), ignore_errors=True)
        CACHE.mkdir(parents=True, exist_ok=True)
        shape = ["--variant=important", "--architectures=amd64", f"--include={_STOCK_PACKAGES}"]
        run("mmdebstrap", "--quiet", *shape, "bookworm", partial)
        partial.rename(root)
    return root


def _lend_servers(root):
    """Copy those that this computer has, each with its libraries, which may be newer than there."""
    folder = root / SERVERS.relative_to("/")
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "lib").mkdir(parents=True)
    for name in ("ntfy", "hostapd", "dnsmasq"):
        if program := find_server(name):
            linked = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
            for library in re.findall(r"(/\S+) \(0x", linked):
                shutil.copy(library, folder / "lib")
            shutil.copy(program, folder / "lib" / name)
            loader = f"{SERVERS}/lib/ld-linux-x86-64.so.2 --library-path {SERVERS}/lib"
            start = f'exec {loader if "=>" in linked else ""} {SERVERS}/lib/{name} "$@"'
            (folder / name).write_text(f"#!/bin/sh\n{start}\n")
            (folder / name).chmod(0o755)


def find_server(name):
    return ntfy_program() if name == "ntfy" else shutil.which(name)


def pack(root, folder, megabytes=2200):
    _lend_servers(root)
    shutil.copy(Path(__file__).with_name("hands.py"), root / "usr/local/lib")
    (root / "etc/systemd/system/hands.service").write_text(_HANDS_UNIT)
    run("systemctl", "--quiet", f"--root={root}", "add-wants", "multi-user.target", "hands.service")
    (root / "etc/udev/rules.d/50-probe-screen.rules").write_text(_PROBING_RULE)
    (root / "etc/fstab").write_text("/dev/vda / ext4 defaults,noatime 0 0\n")
    disk = folder / "system.img"
    run("mke2fs", "-q", "-t", "ext4", "-d", root, disk, f"{megabytes}M")
    boot = (next(root.glob(f"boot/{name}-*")) for name in ("vmlinuz", "initrd.img"))
    return System(disk, *(shutil.copy(path, folder) for path in boot))


def remove_the_speller(root):
    """Leave only Debian's packages, with the services that the set-up added still held back."""
    drop_ins = root.glob("etc/systemd/system/*.service.d/bedside-speller.conf")
    held_back = {path: path.read_bytes() for path in drop_ins}
    run("chroot", root, "/opt/speller/bin/speller", "install", "--uninstall")
    for path, content in held_back.items():
        path.write_bytes(content)
    run("rm", "-r", root / DATA, *root.glob("opt/speller*"))


def set_up(*flags):
    """The script runs every time. Debian's packages are kept until it changes."""
    root, mark = CACHE / "device", CACHE / "device.made-from"
    digest = hashlib.sha256((PROJECT / "scripts/set-up-pi").read_bytes()).hexdigest()
    reusable = root.exists() and mark.exists() and mark.read_text() == digest
    mark.unlink(missing_ok=True)
    if reusable:
        remove_the_speller(root)
    else:
        shutil.rmtree(root, ignore_errors=True)
        run("cp", "-a", stock_debian(), root)
    run(PROJECT / "scripts/set-up-root", root, *flags, stdin=subprocess.DEVNULL)
    mark.write_text(digest)
    return root
