"""Telling which sound files on a stick may be recordings of phrases, without decoding any."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.storage.phrase_audio import SUFFIXES

# In bytes, more than 30 seconds take in a phone's best quality, and less than a song does.
_LARGEST_COMPRESSED = 2 << 20
_LARGEST_LOSSLESS = 12 << 20
_LOSSLESS = ".wav", ".flac", ".caf"
_MOST_MISTAKES = 3  # more long files than this are music, and not recordings that ran on
_SAMPLED_BYTES = 1 << 14


def is_sound(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def possible_recordings(sizes: Mapping[Path, int]) -> list[SoundFile]:
    """Those of these sound files, with their sizes in bytes, to ask about. Raises OSError."""
    long = {path for path, size in sizes.items() if size > _largest_for(path)}
    kept = sizes.keys() - long if len(long) > _MOST_MISTAKES else sizes.keys()
    return [SoundFile(path, _fingerprint(path, sizes[path]), path in long) for path in sorted(kept)]


def _largest_for(path: Path) -> int:
    return _LARGEST_LOSSLESS if path.suffix.lower() in _LOSSLESS else _LARGEST_COMPRESSED


def _fingerprint(path: Path, size: int) -> str:
    """A hash of the size and the middle, since a recording's ends may be pure silence."""
    with path.open("rb") as file:
        file.seek(max(0, size - _SAMPLED_BYTES) // 2)
        return hashlib.sha256(b"%d " % size + file.read(_SAMPLED_BYTES)).hexdigest()[:16]
