"""Reader for OpenViBE's own .ov files, which hold its streams as nested EBML elements."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from speller_bridge.source import numbered_channels
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import check_size
from speller_runtime.recordings.recording import Recording
from speller_tools.formats.channel_kinds import is_eeg
from speller_tools.formats.tables import parse_rows
from speller_tools.formats.triggers import Marker

# The identifiers of EBML elements. A tuple is a path through nested ones.
_CHUNK = 0x2E60AD1887A29BDF
_STREAM = 0x30A56D8AB9C12238
_START = 0x093E6A0AC5A9467B
_CONTENT = 0x8D4B0BE87051265C
_HEADER = 0x2B395F108ADFAE
_BUFFER = 0xCF210102375310
_RATE = (_CONTENT, _HEADER, 0x7855DE3748D375, 0x141C430C37006B)
_DIMENSION = (_CONTENT, _HEADER, 0x72F5607ED2CBED, 0xE3C03A7D5141)
_SIZE = 0x1302F736D8438A
_LABEL = 0x153E40190227E0
_SAMPLES = (_CONTENT, _BUFFER, 0x12066308FBC165, 0xB18C10427D098C)
_STIMULATION = (_CONTENT, _BUFFER, 0x6DEABE7FC05A20, 0x16EAC629FBCAA1)
_CODE = 0x6FA5DB4BAC31E9
_DATE = 0xB866D814DA5374
_TICKS_PER_SECOND = 1 << 32


def read(path: Path, hints: Hints) -> Recording:
    """Read the first signal stream, and every stream of stimulations."""
    check_size(path, path.stat().st_size // 8, 1)
    chunks: list[memoryview] = []
    notices = []
    try:
        chunks.extend(_elements(memoryview(path.read_bytes()), _CHUNK))
    except EOFError:
        notices.append(f"{path} was cut short; its last, partial chunk is left out.")
    header = next((chunk for chunk in chunks if _number(chunk, *_RATE)), None)
    if not header:
        raise InputError(f"{path} holds no signal. Have OpenViBE write its signal stream as well.")
    rate = _number(header, *_RATE)
    stream = _number(header, _STREAM)
    dimension = next(_elements(header, *_DIMENSION))
    n_channels = _number(dimension, _SIZE)
    check_size(path, 1000, n_channels)
    labels = [bytes(each).decode(errors="replace") for each in _elements(dimension, _LABEL)]
    names = labels if len(labels) == n_channels and all(labels) else numbered_channels(n_channels)
    blocks = []
    starts = []
    events = []
    for chunk in chunks:
        events += [(_number(e, _DATE), _number(e, _CODE)) for e in _elements(chunk, *_STIMULATION)]
        for samples in _elements(chunk, *_SAMPLES) if _number(chunk, _STREAM) == stream else ():
            blocks.append(np.frombuffer(samples, "<f8").reshape(n_channels, -1).T)
            starts.append(round(_number(chunk, _START) * rate / _TICKS_PER_SECOND))
    if not blocks:
        raise InputError(f"{path} is empty: it holds no EEG. Record anew.")
    rows = np.concatenate([at + np.arange(len(b)) for at, b in zip(starts, blocks, strict=True)])
    if (np.diff(rows) < 1).any():
        raise InputError(f"{path} holds epochs that overlap. Have OpenViBE write the raw signal.")
    kept = [column for column, name in enumerate(names) if is_eeg(name) or hints.keeps(name)]
    eeg = np.concatenate(blocks)[:, kept]
    parsed = parse_rows(path, eeg, [names[n] for n in kept], rows - rows[0], float(rate))
    parsed.left_out = [name for name in names if name not in parsed.channels]
    parsed.markers = [
        Marker(round(date * rate / _TICKS_PER_SECOND) - starts[0], str(code))
        for date, code in events
    ]
    parsed.notices += notices
    return parsed.assemble(path, hints)


def _elements(data: memoryview, wanted: int, *deeper: int) -> Iterator[memoryview]:
    """The contents of each element at a path of identifiers. Raises EOFError if one is cut."""
    place = 0
    while place < len(data):
        name, place = _read_varint(data, place)
        size, place = _read_varint(data, place)
        content = data[place : place + size]
        place += size
        if len(content) < size:
            raise EOFError
        if name == wanted:
            yield from _elements(content, *deeper) if deeper else [content]


def _read_varint(data: memoryview, place: int) -> tuple[int, int]:
    """The variable-length integer at `place`, and the offset after it.

    Its leading zero bits give its length.
    """
    length = 17 - int.from_bytes(bytes(data[place : place + 2]).ljust(2, b"\0")).bit_length()
    if length > 10 or place + length > len(data):
        raise EOFError
    value = int.from_bytes(data[place : place + length]) & ((1 << 7 * length) - 1)
    return value, place + length


def _number(data: memoryview, *names: int) -> int:
    """The integer in the first element at that path, or 0 if there is none."""
    return int.from_bytes(next(_elements(data, *names), b"")[:8])
