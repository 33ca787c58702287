"""Reader for BCI2000's .dat files: a text header, then each sample with its state vector."""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from speller_bridge.source import MICROVOLTS_IN, numbered_channels
from speller_models.arrays import Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import check_size
from speller_runtime.recordings.recording import Recording
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.states import (
    Symbols,
    flashes_in,
    key_names,
    line_symbols,
    with_consistent_keys,
)

_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "Flashing", "PhaseInSequence")
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)(.*)")
_HERTZ_IN = {"": 1.0, "hz": 1.0, "khz": 1e3}
_LONGEST_HEADER = 16 << 20


class _Parameters:
    """The parameter lines of a BCI2000 header, by name."""

    def __init__(self, header: str) -> None:
        lines = re.findall(r"(?m)^\S+ +\S+ +(\w+)= *(.*?)(?: //.*)?\r?$", header)
        self._words = {name: re.findall(r"[{}]|[^\s{}]+", text) for name, text in lines}

    def table(self, name: str, n_dimensions: int) -> list[list[str]]:
        """A value, a list or a matrix (0, 1 or 2 dimensions), as rows of cells.

        The file gives each dimension as a number or as a list of labels in braces. The result is
        empty if cells are missing or nested.
        """
        words = list(self._words.get(name, ["0"] * n_dimensions))
        sizes = []
        for _ in range(n_dimensions):
            end = words.index("}") if words[0] == "{" else 0
            sizes.append(end - 1 if end else int(words[0]))
            words = words[end + 1 :]
        n_rows, width = [*sizes, 1, 1][:2]
        if n_rows * width > len(words) or "{" in words[: n_rows * width]:
            return []
        cells = ["" if word == "%" else unquote(word, "latin-1") for word in words]
        return [cells[row * width : (row + 1) * width] for row in range(n_rows)]

    def values(self, name: str, n_dimensions: int = 1) -> list[str]:
        return [row[0] for row in self.table(name, n_dimensions)]


def read(path: Path, hints: Hints) -> Recording:
    with path.open("rb") as file:
        sizes = dict(re.findall(r"(\w+)= *(\S+)", file.readline(1000).decode("latin-1").lower()))
        length = int(sizes["headerlen"])
        n_channels = int(sizes["sourcech"])
        file.seek(0)
        header = file.read(min(length, _LONGEST_HEADER)).decode("latin-1")
    signal = ("signal", _TYPES[sizes.get("dataformat", "int16")], (n_channels,))
    record = np.dtype([signal, ("states", np.uint8, (int(sizes["statevectorlen"]),))])
    n_samples, left_over = divmod(max(0, path.stat().st_size - length), record.itemsize)
    check_size(path, n_samples, n_channels)
    records = np.fromfile(path, record, n_samples, offset=length)
    parameters = _Parameters(header)
    gains = _quantities(path, parameters.values("SourceChGain"), MICROVOLTS_IN | {"": 1.0})
    offsets = _quantities(path, parameters.values("SourceChOffset"), {"": 1.0}) or [0] * n_channels
    values = records["signal"].astype(np.float64)
    values -= offsets[:n_channels]
    values *= gains[:n_channels]
    (rate,) = _quantities(path, parameters.values("SamplingRate", 0), _HERTZ_IN)
    names = parameters.values("ChannelNames")[:n_channels]
    states = {
        name: _state(records["states"], *map(int, place))
        for name, *place in re.findall(r"(?m)^(\w+) (\d+) \d+ (\d+) (\d+)\s*$", header)
        if name in _STATES
    }
    flashes = flashes_in(states, rate, _symbols(parameters)) if "StimulusCode" in states else []
    channels = names if len(names) == n_channels and all(names) else numbered_channels(n_channels)
    parsed = ParsedRecording(rate, channels, values, flashes=with_consistent_keys(flashes))
    if left_over:
        parsed.notices.append(f"{path} was cut short; its last, partial sample is left out.")
    return parsed.assemble(path, hints)


def _quantities(path: Path, texts: list[str], units: dict[str, float]) -> list[float]:
    """Parse numbers with units, such as `256Hz`. `units` gives each allowed unit's factor."""
    numbers = []
    for text in texts:
        match = _QUANTITY.fullmatch(text)
        if not match or match[2].casefold() not in units:
            raise InputError(f"{path} has a gain or a rate of {text!r}. Export it with numbers.")
        numbers.append(float(match[1]) * units[match[2].casefold()])
    return numbers


def _state(vectors: NDArray[np.uint8], n_bits: int, byte: int, bit: int) -> Integers:
    """One state's value at each sample, from its bit field in the state vectors."""
    value = np.zeros(len(vectors), np.int64)
    for place in range((bit + n_bits + 7) // 8):
        value |= vectors[:, byte + place].astype(np.int64) << 8 * place
    return (value >> bit) & ((1 << n_bits) - 1)


def _symbols(parameters: _Parameters) -> Symbols:
    """The keys that each stimulus code lights. Empty unless the speller is one full matrix."""
    targets = parameters.table("TargetDefinitions", 2)
    widths = parameters.values("NumMatrixColumns")
    if not targets or len(widths) != 1 or len(targets) % int(widths[0]):
        return {}
    # A key is named by the character that it enters, or by its label if it enters a command (<BS>).
    names = key_names([row[1] if len(row) > 1 and len(row[1]) == 1 else row[0] for row in targets])
    width = int(widths[0])
    rows = [names[n : n + width] for n in range(0, len(names), width)]
    return line_symbols(rows, rows_first=True)
