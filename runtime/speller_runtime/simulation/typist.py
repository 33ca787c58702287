"""The simulated person calibrating and typing, through the loop that a real one would use."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from speller_models import Model
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.presses.profile import PressProfile
from speller_models.language.vocabulary import Vocabulary
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import built_in_file, read_phrases
from speller_runtime.loop.frame_loop import Display, FrameLoop
from speller_runtime.loop.listeners import ModelListener
from speller_runtime.loop.onsets import Alignment
from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.recordings.recording import Conditions, CustomFacts
from speller_runtime.settings.decoding import CalibrationSettings, SpellingSettings
from speller_runtime.settings.sections import SwitchUse
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.copying import copy_keys
from speller_runtime.simulation.hand import SimulatedHand, SwitchControl
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.simulation.resampled import ResampledBrain, ResampledLoop
from speller_runtime.spelling.copy_spelling import Tally, calibration_cues, copy_spell, tally
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import ignore_effects
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.scene import Flow, Overlay
from speller_runtime.spelling.spoken_pages import pages_for
from speller_runtime.spelling.switch_input import SwitchInput
from speller_runtime.spelling.switch_learner import SwitchLearner
from speller_runtime.spelling.switch_practice import practise
from speller_runtime.text.languages import ENGLISH, Language

_PATIENCE_SECONDS = 180  # for each character


def record_calibration(
    path: Path, paradigm: Paradigm, brain: SimulatedBrain, seed: int, text: str = ""
) -> None:
    """Have the simulated person copy a text, and save that as a recording."""
    plan = CalibrationSettings()
    with closing(FrameLoop(brain, seed)) as loop:
        info, presenter = loop.acquisition.connect(), loop.presenter
        conditions = Conditions(
            rate=info.rate, source=info.name, custom=CustomFacts.among([paradigm])
        )
        with closing(Recorder(path, info, conditions)) as recorder:
            loop.pipeline.begin(None, recorder, Alignment())
            cues = calibration_cues(paradigm, text or plan.text, presenter.rng)
            flow = copy_spell(presenter, cues, plan.rule())
            loop.run(flow, None, [SimulatedPerson(brain).watch])
    recorder.check()


@dataclass(frozen=True)
class Simulation:
    """What a simulated person typed, and how long it took."""

    typed: str
    seconds: float  # simulated, pauses included
    selections: int
    wrong_selections: int = 0  # of a key that they were not attending to
    correct: int | None = None  # characters before the first wrong one, if they did not finish
    presses: int = 0  # of a switch, without the stray ones

    @property
    def finished(self) -> bool:
        return self.correct is None

    @property
    def characters_a_minute(self) -> float:
        """Correct characters a minute."""
        n_correct = len(self.typed) if self.correct is None else self.correct
        return 60 * n_correct / self.seconds if self.seconds else 0.0


class SimulatedTypist:
    """A simulated person at free spelling, with no disk, sound or caregiver."""

    def __init__(
        self,
        paradigm: Paradigm,
        model: Model | None,
        brain: SimulatedBrain | ResampledBrain | None,
        seed: int,
        vocabulary: Vocabulary | None = None,
        spelling: SpellingSettings | None = None,
        language: Language = ENGLISH,
        decoder: Decoder | None = None,
    ) -> None:
        """By default the decoder is the bedside's, as it is before its first trial.

        With neither a model nor a brain, they can type only after `take_switch`.
        """
        if model and not decoder:
            decoder = Decoder(model.likelihood, AdaptationState.initial(model))
        self.decoder = decoder or Decoder.without_eeg()
        self.loop: FrameLoop | ResampledLoop
        if model and isinstance(brain, SimulatedBrain):
            self.loop = FrameLoop(brain, seed)
            info = self.loop.acquisition.connect()
            self.loop.pipeline.begin(ModelListener(model, info, self.decoder), None, Alignment())
        else:
            assert not isinstance(brain, SimulatedBrain), "its EEG needs a model"
            self.loop = ResampledLoop(brain, seed)
        self.loop.presenter.overlay = Overlay(language=language)
        paradigm, phrases = localised(paradigm, language), read_phrases(built_in_file(language))
        pages = pages_for(paradigm, phrases, vocabulary, language)
        self.editor = editor = Editor(pages, EditorState(), vocabulary)
        self.person = SimulatedPerson(brain, "", lambda: editor, seed)
        self._paradigm = paradigm
        self.model = model
        self._seed = seed
        self._settings = spelling or SpellingSettings()
        self._rule = self._settings.rule()
        self.learner = SwitchLearner(PressProfile())
        self.switch: SwitchInput | None = None
        self.spelling = self._new_spelling()

    def take_switch(self, use: SwitchUse, control: SwitchControl) -> None:
        """Give them a switch, and the practice with it that the device's set-up has."""
        loop = self.loop
        brain = self.person.brain
        hand = SimulatedHand(control, loop.virtual.send, self._seed)
        if isinstance(brain, SimulatedBrain):
            hand.move = brain.move
        self.person.hand = hand

        def practice() -> Flow[None]:
            profile = yield from practise(loop.presenter, self.editor.line)
            self.learner.start_from(profile or self.learner.profile)

        loop.run(practice(), None, [self.person.watch])
        hand.n_presses = 0
        self.switch = SwitchInput(use, loop.senses, self.learner, self._settings.speed)
        self.spelling = self._new_spelling()

    def run(self, until: Callable[[float], bool], display: Display | None = None) -> Simulation:
        person = self.person
        seconds = self.loop.run(self.spelling.flow(), display, [person.watch], until)
        typed = self.editor.message.draft.as_typed
        n_presses = person.hand.n_presses if person.hand else 0
        return Simulation(
            typed, seconds, self.spelling.n_selections, person.n_wrong, None, n_presses
        )

    def idle(self, seconds: float) -> Simulation:
        """Run for so long while they attend to nothing, not even to an error."""
        self.person.attending = False
        return self.run(lambda elapsed: elapsed > seconds)

    def type(self, text: str, display: Display | None = None) -> Simulation:
        if missing := [letter for letter in text if not self.editor.pages.can_type(letter)]:
            raise InputError(f"This paradigm has no key for {missing[0]!r}. Give another text.")
        self.person.text = text
        limit = _PATIENCE_SECONDS * len(text)
        # The last selection's feedback is part of the time, and lets a watcher read the result.
        result = self.run(
            lambda s: s > limit or (self.spelling.idle and self.person.finished), display
        )
        if self.person.finished:
            return result
        in_capitals = self.editor.aids.case.upper
        typed = in_capitals(result.typed)
        correct = next(
            n for n in range(len(text), -1, -1) if typed.startswith(in_capitals(text[:n]))
        )
        return replace(result, correct=correct)

    def copy(self, n_trials: int) -> Tally:
        """Have them copy so many keys, cued at random."""
        paradigm = self._paradigm
        trials = copy_keys(self.loop, self.person, paradigm, self.decoder, self._rule, n_trials)
        return tally(trials, paradigm)

    def _new_spelling(self) -> FreeSpelling:
        return FreeSpelling(
            self.loop.presenter,
            self._paradigm,
            self.decoder,
            self._rule,
            self.editor,
            ignore_effects,
            self.switch,
        )
