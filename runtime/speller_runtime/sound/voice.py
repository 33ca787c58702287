"""Speaking in the room: in the patient's recorded voice, a natural voice, or else espeak-ng's."""

import re
import textwrap
import unicodedata
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from pathlib import Path

import numpy as np

from speller_models.wording import Text
from speller_runtime.caregiving.edges import SpeechOptions
from speller_runtime.language.phrases import OUTER_MARKS
from speller_runtime.loop.workers import Workers
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.sound.natural_voice import NOT_WORKING, NaturalVoice
from speller_runtime.sound.waveforms import Samples, read_wav, speech

Piece = Callable[[], Samples]  # makes the sound of a sentence or a few. It blocks
_BROKEN = Text("Speech is not working. Read the message on the screen.")
_LONGEST_SPEECH_SECONDS = 120.0
_LONGEST_PIECE = 200  # characters. Memory and the wait for the first word grow with it
_SHORTEST_PIECE = 60  # characters, which last until the next piece is due
_PIECES_A_JOB = 3  # so that a job ends in time, even if no loudspeaker holds it back


class RoomVoice:
    """Speaks texts in order on workers, so that the frame loop never waits for speech.

    A long text is begun in its turn. The rest is made piece by piece as the loudspeaker needs it,
    on a worker of its own, and a short text that comes meanwhile is said between two pieces.
    """

    def __init__(self, workers: Workers, loudspeaker: Loudspeaker) -> None:
        self._loudspeaker = loudspeaker
        self._options = SpeechOptions()
        self._natural: NaturalVoice | None = None
        self._n_given = 0  # texts, by `say`
        self._n_finished = 0  # of those: begun on the loudspeaker, or failed
        self._n_stopped = 0  # all up to this one are to be dropped
        self._unread: deque[tuple[int, Piece]] = deque()  # each with the number of its text
        self.worker = workers.start(_BROKEN)
        workers.start(_BROKEN, self._read_on, seconds=_PIECES_A_JOB * _LONGEST_SPEECH_SECONDS)
        self._natural_worker = workers.start(
            NOT_WORKING, self._tend, seconds=2 * _LONGEST_SPEECH_SECONDS
        )

    def use(self, options: SpeechOptions) -> None:
        """Change the language, the volume or the voice."""
        self._options = options
        old = self._natural
        if old and old.voice is options.natural:
            old.fixed = options.fixed
            return
        self._natural = NaturalVoice(options.natural, options.fixed) if options.natural else None
        if old:
            self._natural_worker.post(old.close)

    @property
    def natural(self) -> NaturalVoice | None:
        return self._natural

    def start_natural(self) -> Future[None]:
        """Start the natural voice now. The future raises DeviceFault if it cannot start."""
        return self._natural_worker.submit(self._tend, 2 * _LONGEST_SPEECH_SECONDS)

    def say(self, text: str) -> None:
        """Queue `text` for the loudspeaker."""
        if not text.strip():
            return
        pieces = pieces_for(text, self._options, self._natural)
        if len(pieces) == 1 or not self.reading:
            self._n_given += 1
            self.worker.post(
                partial(self._begin, self._n_given, pieces.pop(0)), _LONGEST_SPEECH_SECONDS
            )
        self._unread.extend((self._n_given, piece) for piece in pieces)

    @property
    def reading(self) -> bool:
        """Whether some of a long text has yet to be given to the loudspeaker."""
        return bool(self._unread)

    @property
    def speaking(self) -> bool:
        """Whether anything that `say` was given has yet to be heard."""
        return self._is_waiting or self.reading or self._loudspeaker.speaking

    def stop(self) -> None:
        """Drop all that `say` has been given."""
        self._n_stopped = self._n_given
        self._unread = deque()  # not cleared, since a worker may be taking a piece
        self._loudspeaker.stop_speech()

    def synthesise(self, text: str, least_volume: int, use: Callable[[Samples], None]) -> None:
        """Make the speech for `text` and give it to `use`, both on the worker."""
        options = self._options._replace(volume=max(least_volume, self._options.volume))
        pieces = pieces_for(text, options, self._natural)
        self.worker.post(lambda: use(_all_of(pieces)), _LONGEST_SPEECH_SECONDS)

    def close(self) -> None:
        if self._natural:
            self._natural.close()

    @property
    def _is_waiting(self) -> bool:
        """Whether a text has yet to be begun."""
        return self._n_given > max(self._n_finished, self._n_stopped)

    def _begin(self, number: int, piece: Piece) -> None:
        try:
            self._speak(number, piece)
        finally:
            self._n_finished = number

    def _read_on(self) -> None:
        """Give the loudspeaker as much more of the long texts as it needs for now."""
        unread = self._unread
        for _ in range(_PIECES_A_JOB):
            if not unread or self._is_waiting or not self._loudspeaker.wants_speech:
                return
            try:
                self._speak(*unread[0])
            except Exception:
                unread.clear()  # to read on after a gap could change the sense
                raise
            unread.popleft()

    def _speak(self, number: int, piece: Piece) -> None:
        sound = piece()
        if number > self._n_stopped:
            self._loudspeaker.say(sound)
            if number <= self._n_stopped:  # it was stopped while the loudspeaker made it wait
                self._loudspeaker.stop_speech()

    def _tend(self) -> None:
        if natural := self._natural:
            natural.tend()


def pieces_for(text: str, options: SpeechOptions, natural: NaturalVoice | None) -> list[Piece]:
    """The speech for `text`, as pieces that are yet to be made."""
    is_the_spellers = isinstance(text, Text)  # and so in the language of the screens
    if is_the_spellers and natural and natural.voice.language != options.language.code:
        natural = None
    parts = _parts_of(options.language.of(text))
    pieces: list[Piece] = [partial(_sound_of, part, options, natural) for part in parts]
    recording = None if is_the_spellers else _recording_of(text, options.recorded)
    return [partial(_recorded_or, recording, options.volume, pieces)] if recording else pieces


def _recording_of(text: str, recorded: Mapping[str, Path]) -> Path | None:
    """The recording of that phrase, whatever its case and its final marks, but for a question's.

    If there are several, as of "Yes" and "Yes!", the one with the same punctuation comes first.
    """
    for ignored in (" ", OUTER_MARKS):
        wanted = _folded(text).strip(ignored)
        for phrase, path in recorded.items():
            if _folded(phrase).strip(ignored) == wanted:
                return path
    return None


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("’", "'").casefold().split())


def _recorded_or(recording: Path, volume: int, synthetic: list[Piece]) -> Samples:
    sound = read_wav(recording)
    return _all_of(synthetic) if sound is None else _at_volume(sound, volume)


def _all_of(pieces: list[Piece]) -> Samples:
    return np.concatenate([piece() for piece in pieces])


def _at_volume(sound: Samples, percent: int) -> Samples:
    return np.array(sound * (percent / 100), np.int16)


def _sound_of(text: str, options: SpeechOptions, natural: NaturalVoice | None) -> Samples:
    """The natural voice's speech at the set volume, or espeak-ng's if that cannot be had."""
    sound = natural.sound_of(text) if natural and _is_a_word(text) else None
    if sound is None:
        return speech(text, options.simple, options.volume)
    return _at_volume(sound, options.volume)


def _is_a_word(text: str) -> bool:
    """Whether it is more than one letter.

    A natural voice garbles a single letter, and the echo of a typed one has to be prompt.
    """
    return len(re.findall(r"\w", text)) > 1


def _parts_of(text: str) -> list[str]:
    """The text of each piece: whole sentences, unless one is too long."""
    if len(text) <= _LONGEST_PIECE:
        return [text]
    parts = [""]
    for sentence in re.split(r"(?<=[.?!])\s+", text):
        for line in textwrap.wrap(sentence, _LONGEST_PIECE, break_on_hyphens=False):
            longer = f"{parts[-1]} {line}".strip()
            if len(parts[-1]) < _SHORTEST_PIECE and len(longer) <= _LONGEST_PIECE:
                parts[-1] = longer
            else:
                parts.append(line)
    return parts
