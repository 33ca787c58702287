"""The device with a patient who chooses by ear, and a note of all that they are told."""

from concurrent.futures import Future
from random import Random

from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.scene import Keyboard, Menu
from speller_runtime.spelling.virtual_headphones import VirtualHeadphones
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.troubled_ward import TroubledWard

CARDS = ("Speaker", "Earphones")


class SlowHeadphones(VirtualHeadphones):
    """Like real ones, they tell an onset only once the word has ended. Some words may drop out."""

    def __init__(self, clock):
        super().__init__(clock)
        self.told, self.stimuli, self.options = [], [], None
        self.jitter, self.share_dropped = 0.0, 0.0
        self._playing, self._rng = [], Random(0)

    def use(self, options):
        self.options = options

    def outputs(self):
        return CARDS

    def say(self, sounds):
        self.told += [self.options.language.of(each.text) for each in sounds]
        super().say(sounds)

    def play(self, stimulus, at):
        is_dropped = self._rng.random() < self.share_dropped
        onset = None if is_dropped else at + self._rng.uniform(0, self.jitter)
        self.stimuli.append((stimulus, onset))
        self._playing.append((at + 0.45, onset, future := Future()))
        return future

    def watch(self, scene, shown):
        while self._playing and self._playing[0][0] < shown:
            _, onset, future = self._playing.pop(0)
            future.set_result(onset)


class ListeningWard(TroubledWard):
    """With a `model`, it is installed and in use. `answers` decides each question's answer."""

    def __init__(self, folder, model=None, listens=True, **options):
        if model:
            PatientFolder(folder, "").install(model)
        if listens:
            change_setting(folder / "settings.toml", "spelling", "paradigm", "listening")
        super().__init__(folder, model, **options)
        self.loop.virtual.frame_seconds = 1 / 10
        self.answers, self.meant = truthfully, []
        self._question = None
        self.watchers[1:1] = [self.headphones.watch, self._answer]

    def make_headphones(self):
        return SlowHeadphones(lambda: self.loop.senses.now)

    def takes_the_check(self, seconds=3600):
        """From the patient's screen. Returns whether questions may now be asked."""
        self.menu("Ask a question", "Start")
        self.until(lambda: isinstance(self.scene, Menu), seconds)
        return self.scene.title == "Ask a question"

    def asks(self, *meant, button="Get the answer"):
        """The patient means these, one for each asking. Returns the title of the result."""
        self.meant += meant
        self.touch(button)
        self.until(lambda: isinstance(self.scene, Menu), 300)
        if self.scene.title == "Now the other way round":
            self.touch("Get the answer")
            self.until(lambda: isinstance(self.scene, Menu), 300)
        title = self.scene.title
        self.touch("OK")
        return title

    def _answer(self, scene, shown):
        """Each question is a new `Text`, or else follows a menu."""
        status = scene.status if isinstance(scene, Keyboard) else None
        is_question = status and status.startswith(("Is ", "Answer the"))
        if isinstance(scene, Menu) and self._question:
            self._question = None
            self.person.errands.clear()
        if is_question and status is not self._question:
            self._question = status
            self.person.errands.clear()
            answer = self.answers(status) if status.startswith("Is ") else self.meant.pop(0)
            self.person.errands.extend(filter(None, [answer]))


def truthfully(question):
    first, second = (int(word) for word in question.strip("?").split() if word.isdigit())
    return "yes" if first > second else "no"
