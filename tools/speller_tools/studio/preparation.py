"""Changing what is prepared for a patient, and turning it into the files that the device takes."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from speller_models.language.language_file import built_in_words, load_vocabulary, save_vocabulary
from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.storage.phrase_audio import read_audio
from speller_runtime.storage.sound_files import is_sound
from speller_runtime.text.languages import ENGLISH, Language, built_in_languages
from speller_runtime.text.names import name_key
from speller_tools.preparing.phrases import built_in_text, phrases_file, text_from_file, topics_in
from speller_tools.preparing.voices import check_room_for, checked_voice, voice_names
from speller_tools.preparing.words import read_words, with_words, words_in
from speller_tools.studio.content import Content
from speller_tools.studio.prepared import Prepared, RecordedPhrase, Voice, WordList
from speller_tools.studio.roster import CHANGED, Roster
from speller_tools.studio.spool import chunks_of
from speller_tools.studio.uploads import Listing, Read, receive_into

_WORDS_FILE = "own.words"
_N_EXAMPLES = 6


class Preparation:
    """The changes that the clinician can make to one patient's `Prepared`.

    Each raises InputError or ModelError if it is refused.
    """

    def __init__(self, roster: Roster, content: Content, patient_id: str) -> None:
        self._roster = roster
        self._content = content
        self._patient = roster.get(patient_id)

    def set_language(self, code: str) -> None:
        self._change(lambda now: self._with_phrases(replace(now, language=code), now.phrases))

    def set_phrases(self, typed: str, before: str) -> None:
        """Replace the text `before`. If the patient has another by now, nothing changes."""

        def change(now: Prepared) -> Prepared:
            if now.phrases != before:
                raise InputError(CHANGED)
            return self._with_phrases(now, typed)

        self._change(change)

    def set_words(self, typed: str, before: str) -> None:
        """As `set_phrases`."""

        def change(now: Prepared) -> Prepared:
            if now.words != before:
                raise InputError(CHANGED)
            return replace(now, words=typed)

        self._change(change)

    def use_built_in_phrases(self) -> None:
        self._fill_in_phrases(built_in_text(language_of(self._patient.prepared)))

    def add_files(self, part: str, listing: Listing, read: Read) -> None:
        """Receive the files for a part: phrases, words, voice or recordings."""
        add = {
            "phrases": self._add_phrases,
            "words": self._add_words,
            "voice": self._add_voice,
            "recordings": self._add_recordings,
        }[part]
        with self._content.scratch.folder() as folder:
            try:
                add(receive_into(folder, listing, read))
            except EXPLAINED as error:
                raise InputError(_without_folder(str(error), folder)) from error

    def remove(self, digests: Sequence[str]) -> None:
        """Remove the word list, the voice or the recordings that have these files."""

        def change(now: Prepared) -> Prepared:
            if not {file.digest for file in now.files()}.issuperset(digests):
                raise InputError(CHANGED)
            if now.word_list and now.word_list.compiled.digest in digests:
                now = replace(now, word_list=None)
            if now.voice and now.voice.files[0].digest in digests:
                now = replace(now, voice=None)
            staying = (each for each in now.recordings if each.file.digest not in digests)
            return replace(now, recordings=tuple(staying))

        self._change(change)

    def _add_phrases(self, paths: Sequence[Path]) -> None:
        patient = self._patient
        language = language_of(patient.prepared)
        self._fill_in_phrases(text_from_file(_only(paths), language, patient.names))

    def _fill_in_phrases(self, text: str) -> None:
        typed = self._patient.prepared.phrases
        if typed.strip():
            raise InputError(CHANGED)  # the page offers this only while there are none
        self.set_phrases(text, before=typed)

    def _add_words(self, paths: Sequence[Path]) -> None:
        # A Hunspell dictionary comes with an .aff file, which the reader finds beside it.
        path = _only([each for each in paths if each.suffix.lower() != ".aff"])
        vocabulary, notices = read_words(path)
        with self._content.scratch.folder() as folder:
            save_vocabulary(vocabulary, folder / _WORDS_FILE)
            compiled = self._content.add(_WORDS_FILE, chunks_of(folder / _WORDS_FILE))
        word_list = WordList(
            source=path.name,
            compiled=compiled,
            n_words=len(vocabulary.words),
            commonest=tuple(vocabulary.commonest(_N_EXAMPLES)),
            has_network=vocabulary.network is not None,
            notices=tuple(notices),
        )
        self._change(lambda now: replace(now, word_list=word_list))

    def _add_voice(self, paths: Sequence[Path]) -> None:
        found = checked_voice(paths)
        in_order = found.path, found.description
        files = tuple(self._content.add(path.name, chunks_of(path)) for path in in_order)
        self._change(lambda now: replace(now, voice=Voice(found.name, found.language, files)))

    def _add_recordings(self, paths: Sequence[Path]) -> None:
        """Add those that can be read, each in place of one of its name. Then refuse the others."""
        added = []
        faults = []
        for path in paths:
            try:
                if not is_sound(path):
                    raise InputError(f"{path.name} is not a sound file. Add the recording itself.")
                wav = read_audio(path)
            except InputError as error:
                faults.append(str(error))
            else:
                added.append(RecordedPhrase(self._content.add(f"{path.stem}.wav", [wav]), len(wav)))

        def change(now: Prepared) -> Prepared:
            by_name = {name_key(each.file.name): each for each in (*now.recordings, *added)}
            check_room_for([each.n_bytes for each in by_name.values()])
            return replace(now, recordings=tuple(by_name[name] for name in sorted(by_name)))

        self._change(change)
        if faults:
            raise InputError(" ".join([f"Added {len(added)} of {len(paths)}.", *faults[:3]]))

    def _with_phrases(self, prepared: Prepared, typed: str) -> Prepared:
        language = language_of(prepared)
        with self._content.scratch.folder() as folder:
            try:
                topics = topics_in(typed, language, folder)
            except InputError as error:
                return replace(prepared, phrases=typed, topics=(), phrases_problem=str(error))
        return replace(prepared, phrases=typed, topics=topics, phrases_problem="")

    def _change(self, change: Callable[[Prepared], Prepared]) -> None:
        self._roster.change(
            self._patient.id, lambda now: replace(now, prepared=change(now.prepared))
        )


def files_for_stick(prepared: Prepared, person: str, content: Content) -> dict[str, bytes]:
    """The content of each file, by name. Raises InputError while any typed text is faulty."""
    for part, problem in ("phrases", prepared.phrases_problem), ("words", prepared.words_problem):
        if problem:
            raise InputError(f"Correct the {part} first. {problem}")
    files = phrases_file(prepared.topics)
    files |= {each.file.name: content.read(each.file) for each in prepared.recordings}
    if voice := prepared.voice:
        names = voice_names(voice.name, voice.language, person)
        files |= zip(names, map(content.read, voice.files), strict=True)
    if prepared.word_list:
        files[_WORDS_FILE] = content.read(prepared.word_list.compiled)
    if typed := words_in(prepared.words).words:
        with content.scratch.folder() as folder:
            path = folder / _WORDS_FILE
            if prepared.word_list:
                path.write_bytes(files[_WORDS_FILE])
            base = path if prepared.word_list else built_in_words(prepared.language)
            save_vocabulary(with_words(load_vocabulary(base), typed), path)
            files[_WORDS_FILE] = path.read_bytes()
    return files


def language_of(prepared: Prepared) -> Language:
    """The language for phrases. They are seen as they will be, so English will do at first."""
    for language in built_in_languages():
        if language.code == (prepared.language or ENGLISH.code):
            return language
    raise InputError("The speller has no such language. Choose another.")


def _only(paths: Sequence[Path]) -> Path:
    if len(paths) != 1:
        raise InputError("Add one file.")
    return paths[0]


def _without_folder(message: str, folder: Path) -> str:
    return message.replace(f"{folder}{os.sep}", "")
