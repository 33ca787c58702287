"""An EEG stream of Lab Streaming Layer, with its timestamps moved onto this computer's clock."""

import re
import time
from typing import Any

import numpy as np

from speller_bridge.drivers.lsl_gaps import TimestampGaps
from speller_bridge.source import MICROVOLTS_IN, Chunk, SourceError, StreamInfo, numbered_channels

_SEARCH_SECONDS = 1.0
_TIMEOUT_SECONDS = 5.0  # for a stream to answer
_BUFFER_SECONDS = 10
_LONGEST_DELAY = 30.0  # seconds. A stamp that is older than this is not on LSL's clock
_POWER_OF_VOLTS = re.compile(r"0|-[369]")  # as MNE-LSL states a unit


def import_pylsl() -> Any:
    """Import pylsl, which is optional, or raise SourceError with how to install it."""
    try:
        import pylsl
    except (ImportError, RuntimeError) as error:  # the second, if it finds no liblsl
        raise SourceError(
            "Lab Streaming Layer needs pylsl and its library, liblsl. In the project's folder, run "
            "pip install '.[lsl]'."
        ) from error
    return pylsl


class LslStream:
    """A `Source` for the LSL stream of a given name."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._pylsl = import_pylsl()
        self._inlet: Any = None

    def open(self) -> StreamInfo:
        inlet = self._pylsl.StreamInlet(self._find(), _BUFFER_SECONDS, recover=False)
        try:
            described = inlet.info(_TIMEOUT_SECONDS)
            inlet.time_correction(_TIMEOUT_SECONDS)  # only the first estimate has to be waited for
            inlet.open_stream(_TIMEOUT_SECONDS)
        except RuntimeError as error:
            raise SourceError(
                f"The LSL stream {self._name} does not answer. Check the firewall at both ends."
            ) from error
        self._columns, names, self._scales = self._eeg_channels(described)
        self._inlet = inlet
        self._rate = described.nominal_srate()
        self._gaps = TimestampGaps(self._rate)
        return StreamInfo(f"The LSL stream {self._name}", names, self._rate)

    def read(self, now: float) -> Chunk | None:
        try:
            rows, stamps = self._inlet.pull_chunk(0.0, round(2 * self._rate))
            correction = self._inlet.time_correction(0.0)
        except RuntimeError as error:
            raise SourceError(f"The LSL stream {self._name} has gone. Start it again.") from error
        if not stamps:
            return None
        # A sender with wrong stamps is timed by arrival, as any other amplifier is.
        age = self._pylsl.local_clock() - (stamps[-1] + correction)
        taken = time.perf_counter() - (age if 0 < age < _LONGEST_DELAY else 0.0)
        microvolts = np.array(rows, np.float64)[:, self._columns] * self._scales
        return Chunk(self._gaps.with_lost_rows(microvolts, stamps), arrived=taken)

    def close(self) -> None:
        self._inlet = None  # pylsl disconnects when it is dropped

    def _find(self) -> Any:
        streams = self._pylsl.resolve_streams(_SEARCH_SECONDS)
        found = [stream for stream in streams if stream.name() == self._name]
        if not found:
            others = ", ".join(sorted(stream.name() for stream in streams)) or "none"
            raise SourceError(
                f"There is no LSL stream called {self._name} (found: {others}). "
                "Start the program that sends it."
            )
        if len(found) > 1:  # it could be somebody else's EEG
            raise SourceError(
                f"{len(found)} LSL streams are called {self._name}. Rename or stop one."
            )
        if found[0].nominal_srate() < 50 or found[0].channel_format() == self._pylsl.cf_string:
            raise SourceError(
                f"The LSL stream {self._name} is not EEG. Name the amplifier's stream."
            )
        return found[0]

    def _eeg_channels(self, described: Any) -> tuple[list[int], tuple[str, ...], list[float]]:
        """The EEG channels' columns, their names, and their factors to microvolts."""
        from xml.etree import ElementTree  # 0.5 MB, which other amplifiers need not load

        numbered = numbered_channels(described.channel_count())
        channels = ElementTree.fromstring(described.as_xml()).findall("desc/channels/channel")
        if len(channels) != len(numbered):
            channels = [ElementTree.Element("channel")] * len(numbered)
        labels, kinds, units = (
            [channel.findtext(field, "").strip() for channel in channels]
            for field in ("label", "type", "unit")
        )
        names = [label or number for label, number in zip(labels, numbered, strict=True)]
        scales = list(map(_microvolts_in, units))
        columns = [n for n, kind in enumerate(kinds) if kind.upper() == "EEG"]
        columns = columns or [n for n, scale in enumerate(scales) if scale] or [0]
        if unknown := [n for n in columns if not scales[n]]:
            raise SourceError(
                f"{names[unknown[0]]} of the LSL stream {self._name} is in {units[unknown[0]]}. "
                "Have it sent in microvolts."
            )
        if len({names[n] for n in columns}) < len(columns):
            names = list(numbered)
        return columns, tuple(names[n] for n in columns), [scales[n] for n in columns]


def _microvolts_in(unit: str) -> float:
    """Microvolts per `unit`: 1 if no unit is stated, and 0 if it is not a unit of voltage."""
    if _POWER_OF_VOLTS.fullmatch(unit):
        return 10.0 ** (int(unit) + 6)
    return MICROVOLTS_IN.get(unit.casefold(), 0.0) if unit else 1.0
