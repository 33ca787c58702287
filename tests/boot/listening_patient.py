"""A simulated patient with closed eyes, who gets nothing but the sound in their headphones.

They wear an emulated Cyton. Every word that they know evokes a response in simulated EEG, and the
one that they count evokes a larger one.
"""

import threading
import time
from collections import deque

import numpy as np

from tests.boot.ears import RATE, Ears
from tests.boot.patient import PacedCyton

HELP = "HELP!"
_WORDS = ("yes", "no", "more", HELP, "back", "pain", "phrases", "letters", "other")
_NUMBERS = range(1, 11)
_KNOWN_ANSWERS = {
    f"Is {first} more than {second}?": "yes" if first > second else "no"
    for first in _NUMBERS
    for second in _NUMBERS
}
_ASKING = "Answer the question now."
_CUE = "Count this word:"
CALLING = "You are calling for help."
_FRAME_BYTES = 4


class ListeningPatient(PacedCyton):
    def __init__(self, brain, machine):
        super().__init__(machine)
        self._brain = brain
        self._brain.listens = True
        self._ears = Ears(_WORDS, [*_KNOWN_ANSWERS, _ASKING, _CUE, CALLING])
        self._brain.read(-1 / self.rate)
        self._listening = None
        self.counted = None  # the word that they attend to
        self.answer = None  # to the caregiver's question
        self.words, self.sentences = [], []  # all that they have heard

    def counts(self, number):
        chunk = self._brain.read((number + 0.5) / self.rate)
        return np.round(chunk.microvolts[-1] / self.scale).astype(int).tolist()

    def listens_to(self, path):
        """A file that grows as the headphones play: 16-bit stereo, with no header."""
        self._listening = threading.Thread(target=self._listen, args=(path,), daemon=True)
        self._listening.start()

    def unplug(self):
        thread, self._listening = self._listening, None
        if thread:
            thread.join()
        super().unplug()

    def _listen(self, path):
        origins = deque(maxlen=100)  # when the first sample was played. Delays make it seem later
        unread = b""
        with path.open("rb", buffering=0) as file:
            while self._listening:
                time.sleep(0.02)
                unread += file.read()
                if not (n_bytes := len(unread) - len(unread) % _FRAME_BYTES):
                    continue
                now = self._machine.clock()
                sound = np.frombuffer(unread[:n_bytes], "<i2").reshape(-1, 2).sum(axis=1)
                unread = unread[n_bytes:]
                heard = self._ears.hear(sound)
                origins.append(now - self._ears.n_samples / RATE)
                for word, onset in heard:
                    self._hears_word(word, min(origins) + onset / RATE)
                if sentence := self._ears.sentence():
                    self.sentences.append(sentence)
                    self.counted = (_KNOWN_ANSWERS | {_ASKING: self.answer, _CUE: _CUE}).get(
                        sentence
                    )

    def _hears_word(self, word, moment):
        self.words.append(word)
        if self.counted == _CUE:
            self.counted = word
        if self.streaming:
            self._brain.perceive(self.number_by_machine(moment) / self.rate, word == self.counted)
