"""The models and recordings that the parts are tried on. Each set is made once."""

from dataclasses import replace
from functools import cache
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recording import IDLE, Conditions
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.training.simulated import simulated_model
from speller_tools import train_model
from tests.rigs.changing_patient import WEEK, ChangedBrain
from tests.rigs.other_conditions import with_idle_trials
from tests.rigs.people import resting_people, training_files
from tests.rigs.scored_patient import Scores

MATRIX = preset("matrix")
_SHORT_TARGETS = 40  # the fewest with which a calibration ends by itself
_LEAD_SECONDS = 5  # of EEG before a part's first flash, for the filter to settle


def _part(recordings, trials):
    """The recordings, cut down to these (name, number) trials."""
    parts = []
    for recording in recordings:
        flashes = [each for each in recording.flashes if (recording.name, each.trial) in trials]
        if flashes:
            margin = round(_LEAD_SECONDS * recording.rate)
            first = max(0, flashes[0].sample - margin)
            microvolts = recording.microvolts[first : flashes[-1].sample + margin]
            moved = tuple(replace(each, sample=each.sample - first) for each in flashes)
            parts.append(replace(recording, microvolts=microvolts, flashes=moved))
    return parts


def _split(recordings, trials, n_first):
    """A model of the first trials, and the rest."""
    model = train_model(_part(recordings, trials[:n_first]))
    return model, _part(recordings, trials[n_first:])


def _keyed_people():
    """Each person's training files and their trials, where the files name the keys."""
    for recordings in training_files():
        if recordings[0].flashes[0].symbols:
            yield recordings, [(r.name, t.number) for r in recordings for t in r.trials()]


@cache
def halves():
    """For each person, two pairs of a model of one half and the recordings of the other."""
    return [
        [
            _split(recordings, trials, len(trials) // 2),
            _split(recordings, trials[::-1], len(trials) - len(trials) // 2),
        ]
        for recordings, trials in _keyed_people()
    ]


def _shortened(recordings, trials):
    """The trials forwards and backwards, each with how many of them hold 40 targets or so."""
    targets = [(r.name, flash.trial) for r in recordings for flash in r.flashes if flash.is_target]
    for order in (trials, trials[::-1]):
        totals = accumulate(map(targets.count, order))
        yield order, 1 + sum(total < _SHORT_TARGETS for total in totals)


@cache
def short_calibrations():
    """The same, with models of the first or the last 40 targets or so."""
    return [
        [_split(recordings, *each) for each in _shortened(recordings, trials)]
        for recordings, trials in _keyed_people()
    ]


def thirds():
    """For each person, twice: a short calibration, and each half of the remaining trials."""
    for recordings, trials in _keyed_people():
        parts = []
        for order, first in _shortened(recordings, trials):
            middle = (first + len(order)) // 2
            cuts = order[:first], order[first:middle], order[middle:]
            parts.append([_part(recordings, each) for each in cuts])
        yield parts


@cache
def held_out_scores():
    """A model of each first half, with its scores on the second, if it is good enough to spell."""
    pairs = [pairs[0] for pairs in halves()]
    return [
        (model, Scores.of(model, rest)) for model, rest in pairs if model.likelihood.separation > 1
    ]


@cache
def resting():
    """People at rest, each under two other people's models, with flashes laid over their EEG."""
    recordings = resting_people()
    channels = set(recordings[0].channels)
    models = [model for model, _ in held_out_scores() if set(model.channels) <= channels]
    return [
        (models[(2 * number + n) % len(models)], with_idle_trials(recording, paradigm, number))
        for number, recording in enumerate(recordings)
        for n, paradigm in enumerate((MATRIX, preset("yes-no")))
    ]


@cache
def weeks():
    """Two simulated people's models, each with a week: every day copying, and then asleep."""
    everyone = []
    with TemporaryDirectory() as folder:

        def recorded(brain, text):
            path = Path(folder, f"{len(list(Path(folder).iterdir()))}.csv")
            record_calibration(path, MATRIX, brain, 0, text)
            return replace(read_plain(path), conditions=Conditions())

        for person in range(2):
            recordings = []
            for number, day in enumerate(WEEK.values(), 10 * person):
                recordings.append(recorded(ChangedBrain(number, day), "PLEASE OPEN WINDOWS"))
                sleeper = ChangedBrain(500 + number, day._replace(strength=0))
                sleeper.asleep = True
                night = recorded(sleeper, "Z" * 10)
                idle = tuple(replace(each, target=IDLE, is_target=False) for each in night.flashes)
                recordings.append(replace(night, flashes=idle))
            everyone.append((simulated_model(MATRIX, person), recordings))
    return everyone
