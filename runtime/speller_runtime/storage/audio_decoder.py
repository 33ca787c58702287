"""The process that decodes a sound file with PyAV: the file is its stdin, and its stdout the sound.

Its arguments are the rate in Hz, and the seconds after which to stop. It writes mono 32-bit floats.
Any status but 0 means that the file cannot be decoded.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import av

# FFmpeg goes by a file's content, and would follow a playlist to other files and to the network.
# So it may use only these demuxers, and no protocol at all.
_OPTIONS = {
    "format_whitelist": "aac,aiff,amr,caf,flac,matroska,mov,mp3,ogg,wav",
    "protocol_whitelist": "none",
}
_PADDING_SECONDS = 0.25  # more than an encoder adds to a sound
_WAV_HEADER_BYTES = 12
_UNKNOWN_WAV_BYTES = 0x7FFF_0000  # a recorder that cannot go back to the header writes this or more


def decode(file: BinaryIO, rate: int) -> Iterator[av.AudioFrame]:
    """The first sound track, as mono floats. Raises an error if it is damaged or cut short."""
    missing_bytes = _missing_from_wav(file)
    with av.open(file, "r", container_options=_OPTIONS, metadata_errors="ignore") as container:
        stream = container.streams.audio[0]
        resampler = av.AudioResampler("flt", "mono", rate)
        seconds = 0.0
        for frame in chain(container.decode(stream), [None]):  # None flushes the resampler
            for block in resampler.resample(frame):
                seconds += block.samples / rate
                yield block
        missing_seconds = max(
            _stated_seconds(container.format.name, stream) - seconds,
            8 * missing_bytes / (stream.bit_rate or 1),
        )
        if missing_seconds > _PADDING_SECONDS:
            raise EOFError("The file is shorter than its header says.")


def _stated_seconds(demuxer: str, stream: av.AudioStream) -> float:
    """The length that the header gives, or 0 where FFmpeg only estimates it from the bit rate."""
    has_lame_header = bool(stream.start_time)  # which gives the encoder's delay, and the length
    if demuxer in ("aac", "amr") or (demuxer == "mp3" and not has_lame_header):
        return 0.0
    return float((stream.duration or 0) * (stream.time_base or 0))


def _missing_from_wav(file: BinaryIO) -> int:
    """How many bytes a WAV file is short of its header's count, which FFmpeg passes over."""
    header = file.read(_WAV_HEADER_BYTES)
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    stated = int.from_bytes(header[4:8], "little")
    return stated - size if header.startswith(b"RIFF") and stated < _UNKNOWN_WAV_BYTES else 0


def main(rate: int, seconds: float) -> None:
    with suppress(OSError, AttributeError):  # give way to the speller, in time and in memory
        os.nice(19)
        Path("/proc/self/oom_score_adj").write_text("1000")
    for block in decode(sys.stdin.buffer, rate):
        sys.stdout.buffer.write(block.to_ndarray().tobytes())
        seconds -= block.samples / rate
        if seconds < 0:
            return


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
