"""From the answer that is typed at the bedside to the report."""

from contextlib import closing
from pathlib import Path

from speller_models.decoding.stopping import Stopping
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.onsets import Alignment
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.recordings.recording import Conditions, Count
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.spelling.copy_spelling import copy_spell, cues_for
from speller_runtime.spelling.scene import Keyboard, Notice
from speller_tools.analysis.counting import Counts, TrialCount, counts_in

RELEASED = Path(__file__).parents[1] / "released" / "5" / "counted.csv"


def record_counting(path, text, answers):
    """Returns how often the screen showed each letter while it was the target."""
    cues, shown = cues_for(preset("rsvp-fast"), text), dict.fromkeys(text, 0)
    answers = dict(zip(text, answers, strict=True))
    with closing(FrameLoop(SimulatedBrain(channels=["Pz"], rate=125), 1)) as loop:

        def watch(scene, _):
            letter = scene.line[1]
            if isinstance(scene, Keyboard) and scene.onset:
                shown[letter] += cues[text.index(letter)].key in scene.lit
            elif isinstance(scene, Notice) and "count?" in scene[0]:
                loop.virtual.presses += answers.pop(letter, "")

        info = loop.acquisition.connect()
        with closing(Recorder(path, info, Conditions(rate=info.rate))) as recorder:
            loop.pipeline.begin(None, recorder, Alignment())
            loop.run(
                copy_spell(loop.presenter, cues, Stopping("fixed", sequences=1)), None, [watch]
            )
    return list(shown.values())


def test_each_answer_is_kept_with_how_often_the_letter_showed(tmp_path):
    first, second, last = record_counting(tmp_path / "r.csv", "HOT", ["12", "", "0"])
    counts = read_plain(tmp_path / "r.csv").conditions.counts
    assert counts == (Count(1, first, 12), Count(2, second, None), Count(3, last, 0))


def test_a_released_recording_keeps_its_counts():
    counts = counts_in([read_plain(RELEASED)])
    assert [trial[1:] for trial in counts.trials] == [
        (1, "H", 4, 3),
        (2, "O", 5, None),
        (3, "T", 1, 1),
    ]
    assert (counts.errors, counts.mean_error) == ([-1, 0], 0.5)


def test_counts_are_far_off_when_several_miss_by_over_a_quarter():
    def far_off(*answers):
        return Counts([TrialCount("", 1, "A", 12, answer) for answer in answers]).far_off

    assert far_off(8, 16, 9, None)
    assert not far_off(9, 15, 10, None)
    assert not far_off(0, 0, None)
