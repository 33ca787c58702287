"""What has been prepared for a patient's speller: their phrases, words and voice."""

import hashlib
from dataclasses import dataclass

from speller_runtime.errors import InputError
from speller_tools.preparing.phrases import Topic
from speller_tools.preparing.words import NOT_WITH_A_NETWORK, words_in
from speller_tools.studio.spool import StoredFile


@dataclass(frozen=True)
class WordList:
    """The words that take the place of the built-in ones."""

    source: str  # the name of the file that was added
    compiled: StoredFile
    n_words: int
    commonest: tuple[str, ...]
    has_network: bool
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Voice:
    """A Piper voice."""

    name: str
    language: str  # its code
    files: tuple[StoredFile, ...]  # the graph, and then its description


@dataclass(frozen=True)
class RecordedPhrase:
    """A phrase in the patient's own voice, as a WAV file that is named after it."""

    file: StoredFile
    n_bytes: int


@dataclass(frozen=True)
class Prepared:
    """Typed text is kept as it was typed, even while it is faulty."""

    language: str = ""  # the code of the speller's, once the clinician has chosen it
    phrases: str = ""
    topics: tuple[Topic, ...] = ()  # what `phrases` were read as
    phrases_problem: str = ""
    words: str = ""
    word_list: WordList | None = None
    voice: Voice | None = None
    recordings: tuple[RecordedPhrase, ...] = ()

    def files(self) -> list[StoredFile]:
        words = [self.word_list.compiled] if self.word_list else []
        voice = self.voice.files if self.voice else ()
        return [*words, *voice, *(each.file for each in self.recordings)]

    @property
    def version(self) -> str:
        """A digest of it all, or an empty string if nothing has been prepared."""
        if not (self.phrases.strip() or self.words.strip() or self.files()):
            return ""
        return hashlib.sha256(ascii(self).encode()).hexdigest()[:16]

    @property
    def words_problem(self) -> str:
        try:
            typed = words_in(self.words).words
        except InputError as error:
            return str(error)
        if typed and not (self.language or self.word_list):
            return "Choose the speller's language above. These words join its built-in ones."
        has_network = self.word_list and self.word_list.has_network
        return NOT_WITH_A_NETWORK if typed and has_network else ""
