from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from speller_bridge import Chunk
from speller_models.decoding.stopping import Stopping
from speller_models.filter_design import Band
from speller_models.fitting.validation import area_under_curve
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.onsets import Alignment
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.recordings.recording import Conditions
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.spelling.copy_spelling import copy_spell, cues_for
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model


class SlowScreen(SimulatedBrain):
    """A person and a photodiode, both before a screen that lights up late."""

    def __init__(self, seed, delay):
        super().__init__(seed)
        self.delay, self.onsets, self._person = delay, [], SimulatedPerson(self)
        self._light, self._first, self._n_read = np.zeros(100_000), None, 0

    def watch(self, scene, shown):
        if getattr(scene, "onset", False):
            shown += self.delay()
            self.onsets.append(round((shown - self._first) * 250))
            self._light[self.onsets[-1] : self.onsets[-1] + 15] = 0.7
        self._person.watch(scene, shown)

    def read(self, now):
        self._first = self._first or now
        microvolts = super().read(now).microvolts
        self._n_read += len(microvolts)
        return Chunk(microvolts, self._light[self._n_read - len(microvolts) : self._n_read])


def copy(path, screen, alignment, text="QUICKFOX"):
    with closing(FrameLoop(screen, seed=1)) as loop:
        conditions = Conditions(rate=250, display_delay=alignment.delay)
        with closing(Recorder(path, loop.acquisition.connect(), conditions)) as recorder:
            loop.pipeline.begin(None, recorder, alignment)
            loop.run(
                copy_spell(
                    loop.presenter,
                    cues_for(preset("matrix"), text),
                    Stopping("fixed", sequences=10),
                ),
                None,
                [screen.watch],
            )
    return read_plain(path)


def test_a_photodiode_gives_the_onsets_of_a_jittery_screen(tmp_path):
    rng = np.random.default_rng(0)
    screen = SlowScreen(1, lambda: rng.choice([0.05, 0.067]))
    recording = copy(tmp_path / "r.csv", screen, Alignment(None, photodiode=True), "HI")
    assert [flash.sample for flash in recording.flashes] == screen.onsets
    assert fit_model(collect([recording], Band())).model.display_delay == pytest.approx(
        0.058, abs=0.015
    )


def test_a_model_lines_up_on_a_screen_with_another_delay(tmp_path):
    model = fit_model(
        collect([copy(tmp_path / "a.csv", SlowScreen(1, lambda: 0.01), Alignment(0.01))], Band())
    ).model

    def auc(alignment):
        recording = copy(
            tmp_path / "b.csv", SlowScreen(2, lambda: 0.12), alignment.for_model(model)
        )
        labels = np.array([flash.is_target for flash in recording.flashes])
        return area_under_curve(
            np.array([s.reported for s in score_flashes(model, recording)]), labels
        )

    assert auc(Alignment(0.12)) > 0.85
    assert auc(Alignment()) < 0.7
    assert Alignment(0.12, True).for_model(replace(model, display_delay=None)) == Alignment()
