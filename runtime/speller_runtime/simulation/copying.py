"""The simulated person copying keys that are cued at random, with no help from the language."""

import math

from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Likelihood
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.simulation.resampled import ResampledBrain, ResampledLoop
from speller_runtime.spelling.copy_spelling import Cue, copy_spell
from speller_runtime.spelling.scene import Flow
from speller_runtime.spelling.trial import Trial


def copy_keys(
    loop: FrameLoop | ResampledLoop,
    person: SimulatedPerson,
    paradigm: Paradigm,
    decoder: Decoder,
    rule: Stopping,
    n_trials: int,
    most_flashes: float = math.inf,
) -> list[Trial]:
    """Run so many cued trials. No trial is begun once `most_flashes` have been shown."""
    trials: list[Trial] = []

    def flow() -> Flow[None]:
        n_flashes = 0
        presenter = loop.presenter
        while len(trials) < n_trials and n_flashes < most_flashes:
            cue = Cue(paradigm, presenter.rng.randrange(len(paradigm.layout.keys)))
            trials.extend((yield from copy_spell(presenter, [cue], rule, decoder)))
            n_flashes += trials[-1].n_shown

    loop.run(flow(), None, [person.watch])
    return trials


def copy_resampled(
    brain: ResampledBrain,
    paradigm: Paradigm,
    likelihood: Likelihood,
    rule: Stopping,
    n_trials: int,
    most_flashes: float = math.inf,
) -> list[Trial]:
    """`copy_keys` on resampled scores, with the decoder as it is before its first trial."""
    loop = ResampledLoop(brain, 0, paradigm.timing.soa)  # a frame a flash, which is much quicker
    person = SimulatedPerson(brain)
    decoder = Decoder(likelihood, AdaptationState())
    return copy_keys(loop, person, paradigm, decoder, rule, n_trials, most_flashes)
