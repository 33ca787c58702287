"""Where everything that the device keeps lives, and reading it at start."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from speller_models.atomic import make_private_folder, write_atomically
from speller_models.language.language_file import HEAD, LanguageFile
from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import DEFAULT_PHRASES, Phrases
from speller_runtime.language.word_lists import open_language
from speller_runtime.settings import file as settings_file
from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.settings.preferences import OWN_WORDS
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.display_timing import load_timing
from speller_runtime.storage.photographs import read_face
from speller_runtime.storage.phrase_files import PHRASES_FILE, PhraseFiles
from speller_runtime.text.console import tell
from speller_runtime.text.languages import ENGLISH, Language

SERVICE_DATA = Path("/var/lib/bedside-speller")
OUTSIDE_FILE = "outside.toml"
LAST_CHECK_FILE = "last-check.txt"
OUTSIDE_UNREADABLE = Text(
    "outside.toml is faulty, so no phone will ring. Ask for it to be corrected."
)
_OUTSIDE_PARTLY_READ = Text("Part of outside.toml is not understood. Ask for it to be checked.")
_PRIVATE_FOLDERS = "patients", "practice", "recordings"


def default_data_folder() -> Path:
    """$SPELLER_DATA, or else the service's folder if it is writable, or else one in the home."""
    if named := os.environ.get("SPELLER_DATA"):
        return Path(named)
    if os.access(SERVICE_DATA, os.W_OK):
        return SERVICE_DATA
    return Path("~/.bedside-speller").expanduser()


class DataFolder:
    """The paths of the files that all patients share, and readers for them.

    The readers never raise, whatever a file holds. A fault is logged and added to `notices`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.settings_file = path / "settings.toml"
        self.phrases_file = path / PHRASES_FILE
        self.timing_file = path / "timing.json"
        self.face_file = path / "face.png"
        self.voices_folder = path / "voices"
        self.notices: list[str] = []

    def prepare(self) -> None:
        """Put the templates there for people to edit. Raises OSError."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        make_private_folder(self.path)
        for template in (settings_file.DEFAULT_SETTINGS, DEFAULT_PHRASES):
            if not (self.path / template.name).exists():
                write_atomically(self.path / template.name, template.read_bytes())

    def settings(self) -> Settings:
        with self._or_notice(
            Text("Part of the settings file is faulty. Ask for it to be corrected.")
        ):
            return settings_file.load_settings(self.settings_file)
        if settings_file.has_unusable_relay(self.settings_file):
            self.notices.append(RELAY_BROKEN)
        return settings_file.salvage_settings(self.settings_file)

    def phrases(self, files: PhraseFiles, language: Language = ENGLISH) -> Phrases | None:
        """The phrases in a patient's `files`. None stands for the built-in ones."""
        with self._or_notice(
            Text("The family's phrases cannot be read. Install them again from a stick.")
        ):
            return files.read(language)
        return None

    def words_file(self, language: LanguageFile) -> Path:
        """Where to keep a language file from a stick.

        It is named by its content, so that a patient's settings find it on another device too.
        """
        return self.path / OWN_WORDS.format(hashlib.sha256(language.content[:HEAD]).hexdigest()[:8])

    def vocabulary(self, language: str) -> Vocabulary | None:
        with self._or_notice(
            Text("The word list cannot be read. Ask for the settings to be corrected.")
        ):
            if self.is_private(self.path / language):
                raise InputError(
                    f"{language} is among the patients' own files, so it cannot be a word list. "
                    "Change language under [spelling]."
                )
            return open_language(language, self.path)
        return None

    def is_private(self, path: Path) -> bool:
        """Whether a path leads to the patients' files or the passwords, even by a link."""
        real = Path(os.path.realpath(path))
        if real.name.startswith(OUTSIDE_FILE):
            return True
        folders = (os.path.realpath(self.path / name) for name in _PRIVATE_FOLDERS)
        return any(map(real.is_relative_to, folders))

    def face(self) -> bytes:
        """The family's photograph as a PNG, or no bytes if there is none."""
        with self._or_notice(Text("The photograph cannot be read. Install it again from a stick.")):
            if self.face_file.exists():
                return read_face(self.face_file)
        return b""

    def outside_file(self, practice: bool = False) -> Path:
        """Where outside.toml is. Practice has its own, so that it rings nobody's real phone."""
        path = (self.path / "practice" if practice else self.path) / OUTSIDE_FILE
        from_notepad = path.with_name(f"{path.name}.txt")
        return from_notepad if os.path.lexists(from_notepad) and not os.path.lexists(path) else path

    def outside(self, path: Path) -> OutsideSettings:
        """What an outside.toml sets up. A faulty one sets up nothing.

        An entry that is merely unknown may be a newer release's, and costs only a notice.
        """
        if os.path.lexists(path):
            with self._or_notice(OUTSIDE_UNREADABLE):
                from speller_runtime.storage.outside_file import read_outside

                passed_over: list[str] = []
                settings = read_outside(path, passed_over)
                with self._or_notice(_OUTSIDE_PARTLY_READ):
                    if passed_over:
                        raise InputError(f"{path}: {passed_over[0]}")
                return settings
        return OutsideSettings()

    def display_delay(self) -> float | None:
        """The display's delay in seconds, or None if it was never measured."""
        with self._or_notice(
            Text("The screen's timing was lost. Ask for it to be measured again.")
        ):
            if timing := load_timing(self.timing_file):
                return timing.delay
        return None

    @contextmanager
    def _or_notice(self, notice: str) -> Iterator[None]:
        """Swallow any error in the block: log it, and add `notice` for the caregiver."""
        try:
            yield
        except Exception as error:
            if notice not in self.notices:
                self.notices.append(notice)
            with suppress(OSError):
                tell(str(error))
