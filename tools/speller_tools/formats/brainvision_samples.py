"""A BrainVision set's samples, which are refused if they are not laid out as its header says.

The data file is bare numbers. Read by a wrong header, it gives scrambled channels and no error.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT, check_size
from speller_runtime.text.files import open_text
from speller_tools.formats.brainvision_header import Header
from speller_tools.formats.interleaving import Interleaving

_TYPES = {
    "INT_16": "i2",
    "UINT_16": "u2",
    "INT_32": "i4",
    "IEEE_FLOAT_32": "f4",
    "IEEE_FLOAT_64": "f8",
}
_CHECKED_VALUES = 100_000


class Samples(NamedTuple):
    """The numbers of a data file, and how far it can be trusted."""

    values: NDArray[Any]  # (n_samples, n_channels)
    is_cut_short: bool = False
    is_confirmed: bool = False  # the numbers themselves show the header's count of channels


def read_samples(header: Header, path: Path, n_channels: int) -> Samples:
    orientation = header.entry("DataOrientation", "MULTIPLEXED").upper()
    if orientation not in ("MULTIPLEXED", "VECTORIZED"):
        raise _disagreement(header, path, f"no orientation is called {orientation}")
    is_vectorized = orientation == "VECTORIZED"
    if header.entry("DataFormat", "BINARY").upper() == "ASCII":
        return _from_text(header, path, n_channels, is_vectorized)
    stream = _binary_stream(header, path, n_channels)
    if is_vectorized:
        return _vectorized(header, path, stream, n_channels)
    if not header.is_v_amp:
        return _multiplexed(header, path, stream, n_channels)
    samples = _from_a_v_amp(header, path, stream, n_channels)
    return samples._replace(values=samples.values[:, :n_channels])


def _from_a_v_amp(header: Header, path: Path, stream: NDArray[Any], n_channels: int) -> Samples:
    """A V-Amp adds a last channel that its header does not count. A converter may remove it."""
    try:
        whole = _multiplexed(header, path, stream, n_channels + 1)
    except InputError:
        return _multiplexed(header, path, stream, n_channels)
    if whole.is_confirmed:
        return whole
    try:
        converted = _multiplexed(header, path, stream, n_channels)
    except InputError:
        return whole
    if converted.is_confirmed:
        return converted
    raise InputError(
        f"{path} could hold {n_channels} channels, or a V-Amp's {n_channels + 1}, and neither its "
        "size nor its samples tell which. Export it from its own program as EDF."
    )


def _disagreement(header: Header, path: Path, how: str) -> InputError:
    return InputError(
        f"{header.path} does not describe {path.name}: {how}. Use the header that was recorded "
        "with it, unedited, or export the recording again."
    )


def _stated_length(header: Header) -> int:
    """The number of samples, or 0 if the header does not give it."""
    return int(header.entry("DataPoints", "0"))


def _binary_stream(header: Header, path: Path, n_channels: int) -> NDArray[Any]:
    """The file's numbers, in the order in which they are stored."""
    name = header.entry("BinaryFormat", "INT_16").upper()
    has_gaps = any(int(header.entry(key, "0")) for key in ("ChannelOffset", "SegmentHeaderSize"))
    if name not in _TYPES or has_gaps:
        raise InputError(
            f"{header.path} has a binary layout that cannot be read. Export it as EDF."
        )
    is_big_endian = header.entry("UseBigEndianOrder", "NO").upper() == "YES"
    kind = np.dtype((">" if is_big_endian else "<") + _TYPES[name])
    offset = int(header.entry("DataOffset", "0"))
    n_bytes = path.stat().st_size - offset - int(header.entry("TrailerSize", "0"))
    n_values = n_bytes // kind.itemsize
    if n_values < 2 * n_channels + 2:
        raise InputError(f"{path} is empty: it holds no EEG. Copy it again.")
    check_size(path, n_values // n_channels, n_channels)
    stream = np.fromfile(path, kind, n_values, offset=offset)
    start = max(0, n_values - _CHECKED_VALUES) // 4 * 2
    if _is_another_type(stream[start : start + _CHECKED_VALUES]):
        raise _disagreement(header, path, f"its numbers are not {name}")
    return stream


def _is_another_type(values: NDArray[Any]) -> bool:
    """Whether these are the bytes of text, or of another type of number."""
    raw_bytes = values.tobytes()
    if re.fullmatch(rb"[\s!-~]+", raw_bytes) and b"\n" in raw_bytes:
        return True
    if values.dtype.kind == "f":  # other bytes give absurd exponents
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        are_huge = (sizes > 1e20).sum() > 0.1 * len(sizes)
        are_tiny = (sizes < 1e-20).sum() > 0.95 * len(sizes)  # a filtered flat channel is tiny too
        kinds_of_nan = np.unique(values[np.isnan(values)].view(f"u{values.itemsize}"))
        return bool(are_huge or are_tiny or len(kinds_of_nan) > 100)
    if values.dtype.itemsize == 4:  # no amplifier fills 32 bits, but a float's exponent does
        return bool(np.median(np.abs(values.astype(np.float64))) > 2**29)
    # Of a 32-bit number, the upper half may hold only the sign, and the lower half looks random.
    lower, upper = values[0::2].astype(np.int16), values[1::2].astype(np.int16)
    if np.isin(upper, (0, -1)).all() and upper.any() and not upper.all():
        return True
    shares = np.histogram(lower, 16, (-(2**15), 2**15))[0] / len(lower)
    return bool(shares.min() > 0.8 / 16)


def _multiplexed(header: Header, path: Path, stream: NDArray[Any], n_channels: int) -> Samples:
    """The samples of a file that holds each moment's channels in turn."""
    interleaving = Interleaving(stream, n_channels)
    if interleaving.looks_vectorized():
        raise _disagreement(header, path, "its channels are stored whole, one after another")
    n_samples, left_over = divmod(len(stream), n_channels)
    n_stated = _stated_length(header)
    is_confirmed = interleaving.is_confirmed()
    other = interleaving.other_count()
    if not (other or is_confirmed):  # then only the file's size can tell
        if n_stated and n_stated != n_samples and len(stream) % n_stated == 0:
            other = len(stream) // n_stated
        elif left_over:
            neighbours = (n_channels + 1, n_channels - 1)
            other = next((n for n in neighbours if n > 1 and len(stream) % n == 0), None)
    if other:
        raise _disagreement(header, path, f"it seems to hold {other} channels, not {n_channels}")
    if n_samples > n_stated > 0 and not is_confirmed:
        raise _disagreement(header, path, f"it holds {n_samples} samples, not {n_stated}")
    values = stream[: n_samples * n_channels].reshape(n_samples, n_channels)
    return Samples(values, bool(left_over) or n_samples < n_stated, is_confirmed)


def _vectorized(header: Header, path: Path, stream: NDArray[Any], n_channels: int) -> Samples:
    """The samples of a file that holds each channel whole. One that is cut short is of no use."""
    n_samples = _stated_length(header) or len(stream) // n_channels
    if len(stream) not in (n_samples * n_channels, n_samples * (n_channels + header.is_v_amp)):
        how = f"it holds {len(stream)} values, not {n_samples} for each of {n_channels} channels"
        raise _disagreement(header, path, how)
    if Interleaving(stream, n_channels).looks_multiplexed(header.rate):
        raise _disagreement(header, path, "its channels are multiplexed")
    return Samples(stream.reshape(-1, n_samples)[:n_channels].T)


def _from_text(header: Header, path: Path, n_channels: int, is_vectorized: bool) -> Samples:
    """The samples of an ASCII export, with a line for each moment or else for each channel."""
    has_decimal_commas = header.entry("DecimalSymbol", ".") == ","
    n_labels = int(header.entry("SkipColumns", "0"))
    with open_text(path, FILE_SIZE_LIMIT) as file:
        lines = file.readlines()[int(header.entry("SkipLines", "0")) :]
    rows = [
        np.array(line.replace(",", "." if has_decimal_commas else " ").split()[n_labels:], float)
        for line in lines
        if line.strip()
    ]
    is_cut_short = not is_vectorized and len(rows) > 1 and len(rows[-1]) < len(rows[0])
    rows = rows[:-1] if is_cut_short else rows
    if len({len(row) for row in rows}) != 1:
        raise _disagreement(header, path, "its lines differ in length")
    values = np.array(rows).T if is_vectorized else np.array(rows)
    if values.shape[1] != n_channels:
        raise _disagreement(header, path, f"it holds {values.shape[1]} channels, not {n_channels}")
    return Samples(values, is_cut_short or len(values) < _stated_length(header), is_confirmed=True)
