"""Under-voltage and overheating, read from Linux's sensors. Either makes a Pi slow itself down.

The sandboxed service may read /sys, but not the device that `vcgencmd` needs.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from speller_models.wording import Text, joined
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers
from speller_runtime.text.console import tell

SYSFS = Path("/sys")
UNDER_VOLTAGE = Text("The power is too weak. Use the official Raspberry Pi supply.")
OVERHEATING = Text("The speller is too hot. Uncover it, and give it air or a fan.")
# A Pi's firmware throttles from here. It has no trip point for that: a Pi's trip points are only
# the fan's steps, and the shutdown at 110 °C.
_PI_THROTTLES_CELSIUS = 80.0
# A 32-bit flag, which the bootloader of a Pi 5 leaves in the device tree.
_USB_AT_FULL_CURRENT = "firmware/devicetree/base/chosen/power/usb_max_current_enable"
_EPISODE_GAP_SECONDS = 300.0  # a weak supply dips now and then, and its notice must not flicker


class PowerState(NamedTuple):
    """One reading of the supply and the processor's heat. None means that there is no sensor."""

    # The kernel renews this every 2 s, with whether the voltage dipped in the 2 s before.
    under_voltage: bool | None = None
    celsius: float | None = None
    throttles_at: float = _PI_THROTTLES_CELSIUS
    usb_is_limited: bool = False  # as on a Pi 5 whose supply cannot give 5 A

    @property
    def has_sensors(self) -> bool:
        return self.under_voltage is not None or self.celsius is not None

    @property
    def overheating(self) -> bool:
        return self.celsius is not None and self.celsius >= self.throttles_at

    @property
    def faults(self) -> list[str]:
        """Each present fault with its remedy, for the caregiver."""
        present = {UNDER_VOLTAGE: self.under_voltage, OVERHEATING: self.overheating}
        return [fault for fault, is_present in present.items() if is_present]

    def in_words(self) -> str:
        """The reading in English, for the log and for `doctor`."""
        parts = []
        if self.under_voltage is not None:
            parts.append(f"The supply's voltage is {'too low' if self.under_voltage else 'good'}.")
        if self.usb_is_limited:
            parts.append("The USB ports share only 600 mA, since the supply is not the 27 W one.")
        if self.celsius is not None:
            parts.append(
                f"The processor is at {self.celsius:.0f} °C, "
                f"and slows down from {self.throttles_at:.0f} °C."
            )
        return " ".join(parts) or "This computer has no sensor of its supply or its heat."


def read_power() -> PowerState:
    """The present state. It reads a few small files, and never raises."""
    monitor = _find("class/hwmon/*/name", "rpi_volt")
    alarm = _number(monitor / "in0_lcrit_alarm") if monitor else None
    under_voltage = None if alarm is None else bool(alarm)
    # A laptop names its zones otherwise, and runs hot by design.
    zone = _find("class/thermal/*/type", "cpu-thermal")
    return PowerState(
        under_voltage,
        celsius=_celsius(zone / "temp") if zone else None,
        throttles_at=_throttling_point(zone) if zone else _PI_THROTTLES_CELSIUS,
        usb_is_limited=_text(SYSFS / _USB_AT_FULL_CURRENT) == 4 * "\0",
    )


class PowerWatch:
    """Turns readings into episodes, each of which is one lasting notice and is logged."""

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._episodes: dict[str, tuple[float, float]] = {}  # when each was first and last seen

    def check(self) -> None:
        """Take a reading, and raise DeviceFault during an episode. Call it every 2 s."""
        state = read_power()
        now = self._clock()
        for fault in state.faults:
            if fault not in self._episodes:
                _log(f"{fault} {state.in_words()}")
            first, _ = self._episodes.get(fault, (now, now))
            self._episodes[fault] = first, now
        for fault, (first, last) in list(self._episodes.items()):
            if now - last > _EPISODE_GAP_SECONDS:
                del self._episodes[fault]
                _log(f"This is over, after {last - first:.0f} s: {fault}")
        if self._episodes:
            raise DeviceFault(joined(*self._episodes))


def watch_power(workers: Workers) -> None:
    """Have a worker put these faults on the screen, if the computer has a sensor for either."""
    if read_power().has_sensors:
        workers.start("", PowerWatch().check)  # a sensor that hangs is no matter for a caregiver


def _throttling_point(zone: Path) -> float:
    """The zone's lowest passive trip point in °C, or else a Pi's."""
    points = [
        _celsius(kind.with_name(kind.name.replace("_type", "_temp")))
        for kind in zone.glob("trip_point_*_type")
        if _text(kind) == "passive"
    ]
    # One that is not in use reads as zero or less.
    return min((point for point in points if point and point > 0), default=_PI_THROTTLES_CELSIUS)


def _find(pattern: str, name: str) -> Path | None:
    """The folder of the sensor with this name. Its number changes between boots."""
    return next((path.parent for path in SYSFS.glob(pattern) if _text(path) == name), None)


def _celsius(path: Path) -> float | None:
    millidegrees = _number(path)
    return None if millidegrees is None else millidegrees / 1000


def _number(path: Path) -> int | None:
    try:
        return int(_text(path))
    except ValueError:
        return None


def _text(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace").strip()
    except OSError:
        return ""


def _log(line: str) -> None:
    with suppress(OSError):  # a log that cannot be written must not hide the notice
        tell(line)
