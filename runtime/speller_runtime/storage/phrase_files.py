"""One patient's phrases.txt and recordings of phrases, as files in their folder.

A patient without a phrases.txt uses the data folder's, as all did in earlier releases. So the
folder of every patient but a device's first is made with one, which at first holds no phrase.
"""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from speller_models.atomic import sync_folder, write_atomically
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import (
    OUTER_MARKS,
    Phrases,
    is_built_in,
    read_phrases,
    text_of,
)
from speller_runtime.text.languages import ENGLISH, Language
from speller_runtime.text.names import name_key

PHRASES_FILE = "phrases.txt"
UNCHANGED = b"# This patient has the built-in phrases. Any that are written here replace them.\n"
_HASH = "[0-9a-f]" * 16
_RECORDINGS = f"phrase-{_HASH}-{_HASH}.wav"  # the hashes of the phrase and of the original file


def is_phrase_file(name: str) -> bool:
    return name == PHRASES_FILE or fnmatchcase(name, _RECORDINGS)


def hash_of(phrase: str) -> str:
    """What a recording is filed under. Other words have another, but not another case or end."""
    words = name_key(phrase).replace("’", "'").strip(OUTER_MARKS) or phrase
    return hashlib.sha256(words.encode(errors="replace")).hexdigest()[:16]


def recording_name(phrase: str, fingerprint: str) -> str:
    return f"phrase-{hash_of(phrase)}-{fingerprint}.wav"


def fingerprint_in(recording: Path) -> str:
    """The fingerprint of the sound file from which a recording was made."""
    return recording.stem.split("-")[2]


def content_for(phrases: Phrases | None) -> bytes:
    """A patient's phrases.txt. None stands for the built-in phrases."""
    return UNCHANGED if phrases is None else text_of(phrases).encode()


class PhraseFiles:
    """Reads the files in `folders`, of which the first counts most, and is the one to change.

    `shared` is the data folder's phrases.txt, or None for a patient who may not see it.
    """

    def __init__(self, folders: Sequence[Path], shared: Path | None) -> None:
        self._folders = folders
        own = (folder / PHRASES_FILE for folder in folders)
        self._own = next((path for path in own if _is_there(path)), None)
        self._shared = None if self._own else shared

    @property
    def are_shared(self) -> bool:
        """Whether the patient uses the data folder's phrases."""
        return self._shared is not None

    @property
    def hold_anything(self) -> bool:
        """Whether the patient has phrases that were changed for them, or a recording."""
        return bool(self.recordings() or (self._own and not _is_unchanged(self._own)))

    def read(self, language: Language = ENGLISH) -> Phrases | None:
        """The phrases, or None if they are the built-in ones. Raises InputError."""
        if self._own:
            return None if _is_unchanged(self._own) else read_phrases(self._own, language)
        if self._shared and _is_there(self._shared):
            phrases = read_phrases(self._shared, language)
            return None if is_built_in(phrases) else phrases
        return None

    def content(self) -> bytes:
        """A phrases.txt that gives the patient these phrases on any device. Raises OSError."""
        source = self._own or self._shared
        with suppress(InputError):  # a faulty file goes as it is, since it may be mended
            source = source if self.read() else None
        return source.read_bytes() if source and source.is_file() else UNCHANGED

    def recordings(self) -> dict[str, Path]:
        """The WAV files, by the hash of their phrase."""
        paths = [path for folder in self._folders[::-1] for path in _recordings_in(folder)]
        return {path.name.split("-")[1]: path for path in paths}

    def remove_recordings(self, phrase_hash: str | None = None, but: str = "") -> None:
        """Delete one phrase's recordings, or all, except the file called `but`."""
        for path in _recordings_in(self._folders[0]):
            if phrase_hash in (None, path.name.split("-")[1]) and path.name != but:
                path.unlink(missing_ok=True)
        sync_folder(self._folders[0])

    def copy_to(self, folder: Path) -> None:
        """Give another patient's folder these phrases and recordings."""
        for path in self.recordings().values():
            write_atomically(folder / path.name, path.read_bytes())
        if self.are_shared:
            (folder / PHRASES_FILE).unlink(missing_ok=True)
        else:
            write_atomically(folder / PHRASES_FILE, self.content())

    def clear(self) -> None:
        """Leave the patient with the built-in phrases, and no recording."""
        if self._folders[0].is_dir():
            write_atomically(self._folders[0] / PHRASES_FILE, UNCHANGED)
            self.remove_recordings()


def _is_there(path: Path) -> bool:
    with suppress(OSError):
        return path.exists()
    return False


def _is_unchanged(path: Path) -> bool:
    with suppress(OSError):
        return path.stat().st_size == len(UNCHANGED) and path.read_bytes() == UNCHANGED
    return False


def _recordings_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(path for path in folder.glob(_RECORDINGS) if path.is_file())
    return []
