"""A BrainVision header, and finding the files that it names."""

import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from speller_runtime.errors import InputError
from speller_runtime.text.files import read_text
from speller_tools.formats.through_mne import find_beside

_VOLTS_IN = {"v": 1.0, "mv": 1e-3, "nv": 1e-9}
_MICROVOLTS = re.compile(r"(?i)|(u|micro|[^\0-\x7f]+|\?+)v(olts?)?")  # in any encoding


class Channel(NamedTuple):
    name: str
    factor: float  # from the file's numbers to volts, or to the channel's own unit
    is_voltage: bool
    # False if the header puts it at the centre of the head, as it does a sensor. None if unsaid.
    is_placed: bool | None


class Header:
    """The entries of a .vhdr file, or of a V-Amp's .ahdr."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = re.split(r"(?im)^\[Comment\]", read_text(path))[0]
        self.is_v_amp = path.suffix.lower() == ".ahdr" or "V-Amp" in text.partition("\n")[0]
        self._sections: dict[str, dict[str, str]] = {}
        for name, body in re.findall(r"(?ms)^\[([^\]\n]+)\](.*?)(?=^\[|\Z)", text):
            entries = re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=(.*)", body)
            self._sections[name.casefold()] = {k.casefold(): value.strip() for k, value in entries}

    def entry(self, key: str, default: str | None = None) -> str:
        """The value of an entry that describes the whole file."""
        for section in ("common infos", "binary infos", "ascii infos"):
            if value := self._sections.get(section, {}).get(key.casefold()):
                return value
        if default is None:
            raise InputError(f"{self.path} does not state its {key}. Copy or export it again.")
        return default

    @property
    def rate(self) -> float:
        return 1e6 / float(self.entry("SamplingInterval").replace(",", "."))

    def channels(self) -> list[Channel]:
        """Raises InputError unless the header describes as many channels as it counts."""
        described = self._sections.get("channel infos", {})
        n_channels = int(self.entry("NumberOfChannels"))
        keys = [f"ch{n + 1}" for n in range(len(described))]
        if not described or len(described) != n_channels or set(keys) != set(described):
            raise InputError(
                f"{self.path} counts {n_channels} channels, but describes {len(described)}, so its "
                "EEG cannot be told apart. Use the header as it was recorded, or export it again."
            )
        return [self._channel(key, described[key]) for key in keys]

    def _channel(self, key: str, description: str) -> Channel:
        name, _, resolution, unit, *_ = (each.strip() for each in f"{description},,,".split(","))
        volts = 1e-6 if _MICROVOLTS.fullmatch(unit) else _VOLTS_IN.get(unit.casefold())
        radii = {
            each: float(place.partition(",")[0] or 0)
            for each, place in self._sections.get("coordinates", {}).items()
        }
        return Channel(
            name=name.replace(r"\1", ",") or key,
            factor=float(resolution or 1) * (volts or 1),
            is_voltage=volts is not None,
            is_placed=radii[key] != 0 if key in radii and any(radii.values()) else None,
        )

    def companion(self, key: str, suffixes: tuple[str, ...], notices: list[str]) -> Path | None:
        """The file that the entry `key` stands for, if it is there.

        A set that was renamed still has the old names in its header, so its own name comes first.
        """
        named = PureWindowsPath(self.entry(key, ""))
        own_names = (f"{self.path.stem}{each}" for each in (named.suffix, *suffixes) if each)
        own = find_beside(self.path, *own_names)
        other = find_beside(self.path, named.name)
        if own and other and own != other:
            notices.append(
                f"{self.path} names {other.name}, but {own.name} is read, since it has the "
                "header's own name. Check that they belong together."
            )
        return own or other
