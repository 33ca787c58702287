"""Free spelling with no EEG: each flash gets a score that somebody's EEG once gave."""

from contextlib import closing
from random import Random
from typing import NamedTuple

from speller_bridge.acquisition import Link
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.likelihood import Likelihood
from speller_runtime.language.phrases import DEFAULT_PHRASES, read_phrases
from speller_runtime.paradigms.paradigm import CENTRAL
from speller_runtime.paradigms.presets import preset
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import ignore_effects
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.pages import Pages
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.senses import Senses, Signal

_PHRASES = read_phrases(DEFAULT_PHRASES)


class Scores(NamedTuple):
    likelihood: Likelihood
    bank: ScoreBank

    @classmethod
    def of(cls, model, recordings):
        scores = [score_flashes(model, each) for each in recordings]
        return cls(model.likelihood, ScoreBank(recordings, scores))


class ScoredPatient:
    def __init__(self, scores, paradigm="matrix", seed=0, settings=None):
        self._scores, self._paradigm, self._rng = scores, preset(paradigm), Random(seed)
        self._rule = (settings or SpellingSettings()).rule()
        # Two frames a flash are enough here, and make hundreds of hours affordable.
        frame_seconds = self._paradigm.timing.soa / 2
        self.senses = Senses(frame_seconds=frame_seconds, signal=Signal(Link.STREAMING))
        self._pages = Pages(
            self._paradigm.layout, _PHRASES, one_at_a_time=self._paradigm.stimulus in CENTRAL
        )
        self.wanted, self.n_confirmations = None, 0

    def visit(self, page, state=None):
        """Come to that page as if by a selection, which is when stray ones are likeliest."""
        self.editor = Editor(self._pages, state or EditorState())
        self.editor.go_to(page)
        presenter = Presenter(self.senses, self._rng)
        decoder = Decoder(self._scores.likelihood, AdaptationState())
        self.spelling = FreeSpelling(
            presenter, self._paradigm, decoder, self._rule, self.editor, ignore_effects
        )
        self._flow = self.spelling.flow()
        self._brain = ResampledBrain(self._scores.bank, self._rng.getrandbits(32))

    def run(self, until, seconds):
        """Attend to the key named `wanted`, if any. Returns how long it took."""
        senses, start = self.senses, self.senses.now
        while not until() and senses.now - start < seconds:
            if flash := (scene := next(self._flow)).flash:
                names, trial = scene.layout.names, flash.trial
                wanted = names.index(self.wanted) if self.wanted in names else None
                self._brain.see(scene, senses.now, wanted)
                self.n_confirmations += (
                    trial.n_shown == 1 and trial.decision.purpose == "confirming"
                )
            senses.now += senses.frame_seconds
            for flash, score in self._brain.scores(senses.now):
                flash.trial.take(flash, self.altered(flash, score), None)
        return senses.now - start

    def seconds_to_call(self, page, idle_seconds, most=300):
        self.visit(page)
        self.wanted = None
        self.run(lambda: False, idle_seconds)
        self.wanted = "help"
        return self.run(lambda: self.editor.calling, most)

    def idle_on(self, page, hours):
        """False calls. The page is entered afresh whenever it is left, and every two minutes."""
        self.wanted, n_calls, end = None, 0, self.senses.now + 3600 * hours
        while self.senses.now < end:
            self.visit(page)
            with closing(self._flow):
                self.run(lambda: self.editor.page != page or self.editor.calling, 120)
            n_calls += self.editor.calling
        return n_calls

    def altered(self, flash, score):
        return score
