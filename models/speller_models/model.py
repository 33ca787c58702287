"""Everything that the device needs to decode one person's EEG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from speller_models.arrays import Floats, Integers
from speller_models.artefacts import ArtefactGuard
from speller_models.channels import electrode
from speller_models.epochs import Epoch, SignalPath
from speller_models.errors import ModelError
from speller_models.filter_design import at_rate
from speller_models.likelihood import Likelihood, Score
from speller_models.linear import LinearWeights
from speller_models.onnx_graph import OnnxGraph
from speller_models.wording import Text, decimal, joined, percent

_RATE_TOLERANCE = 0.005  # moves the end of an epoch by 4 ms
_NOTABLY_OFTEN = 0.05  # the share of trials with no selection from which it is mentioned
_LEAST_LETTERS = 1.0  # a minute
TOO_SHORT = Text("The calibration is too short to tell how well the speller would work.")


@dataclass(frozen=True)
class Expectation:
    """The accuracy and speed that cross-validation predicts, under the default stopping rule.

    Before format 3 there were no ranges, and `right` left out the trials that selected nothing.
    """

    usable: bool
    auc: float
    accuracy: tuple[float, ...]  # of one selection, after 1, 2, ... sequences
    right: float  # the share of trials that end with the right key
    letters_a_minute: float  # after correcting errors, and without word prediction
    bits_a_minute: float  # practical
    unselected: float | None = None  # the share of trials that end with no key
    right_range: tuple[float, ...] = ()  # on a poor day and on a good one
    letters_range: tuple[float, ...] = ()
    too_short: bool = False  # a missing or weak response may only be for want of targets

    @property
    def too_weak(self) -> bool:
        """Whether spelling would be too slow for everyday use, which includes the poor days."""
        return min(self.letters_range or [self.letters_a_minute]) < _LEAST_LETTERS

    def times(self, factor: int) -> "Expectation":
        """The forecast with its speeds multiplied, as for counting answers in place of letters."""
        speeds = tuple(factor * each for each in self.letters_range)
        return replace(self, letters_a_minute=factor * self.letters_a_minute, letters_range=speeds)

    def in_words(self) -> str:
        if self.too_short:
            return TOO_SHORT
        if not self.usable:
            return Text("There is no usable response.")
        right = _span([100 * min(share, 0.99) for share in self.right_range or [self.right]], 0)
        speeds = self.letters_range or [self.letters_a_minute]
        speed = _span(speeds, 1 if min(speeds) < 3 else 0)
        if self.unselected is None:
            return Text(
                "Expect an accuracy of {right}% at best, and up to {speed} characters a minute.",
                right=right,
                speed=speed,
            )
        often = Text("About {share} of tries select nothing.", share=percent(self.unselected))
        return joined(
            Text(
                "Expect an accuracy of {right}%, and {speed} characters a minute.",
                right=right,
                speed=speed,
            ),
            often if self.unselected >= _NOTABLY_OFTEN else "",
            Text("On a poor day the response is too weak to spell with.") if self.too_weak else "",
        )


def _span(values: Sequence[float], n_places: int) -> str:
    least, most = decimal(min(values), n_places), decimal(max(values), n_places)
    return least if least == most else Text("{least} to {most}", least=least, most=most)


@dataclass(frozen=True, eq=False)
class Model:
    """One person's filter, classifier and likelihood, as a `.speller` file holds them."""

    person: str
    created: str  # ISO 8601
    trained_on: tuple[str, ...]
    paradigm: str | None
    classifier: str
    channels: tuple[str, ...]
    path: SignalPath = field(repr=False)
    display_delay: float | None  # already taken out of its training onsets; None if unmeasured
    guard: ArtefactGuard = field(repr=False)
    linear: LinearWeights | None = field(repr=False)
    graph: OnnxGraph | None = field(repr=False)
    likelihood: Likelihood = field(repr=False)
    expected: Expectation
    # The polarity of its training EEG. Format 1 took it as wired, and so a Cyton's inverted.
    polarity: Literal["upright", "as-wired"] = "as-wired"
    # Of the EEG of each of `trained_on`. A model of an earlier release has none.
    fingerprints: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if len(self.guard.clip) != len(self.channels):
            raise ValueError("The clipping levels do not fit the channels.")
        self._scorer.check((len(self.path.offsets), len(self.channels)))

    @property
    def _scorer(self) -> LinearWeights | OnnxGraph:
        if scorer := self.graph or self.linear:
            return scorer
        raise ValueError("It has neither weights nor a graph.")

    def columns_in(self, name: str, channels: Sequence[str], rate: float) -> list[int]:
        """The columns of this model's channels in the recording or amplifier called `name`."""
        present = [electrode(channel) for channel in channels]
        missing = [channel for channel in self.channels if electrode(channel) not in present]
        if missing:
            raise ModelError(
                f"{name} has no channel {', '.join(missing)}, which this model needs. "
                f"It has: {', '.join(channels)}. "
                "Correct the channel names, or train a model on these channels."
            )
        path_at(self, name, rate)
        return [present.index(electrode(channel)) for channel in self.channels]

    def oriented(self, microvolts: Floats, turned_upright: bool) -> Floats:
        """Convert upright EEG to the polarity that this model learnt from such an amplifier."""
        return -microvolts if turned_upright and self.polarity == "as-wired" else microvolts

    def score(self, epoch: Epoch | None) -> Score | None:
        """Clean and classify one epoch. None where the signal cannot be trusted."""
        if epoch is None:
            return None
        cleaned = self.guard.clean(epoch)
        if cleaned is None:
            return None
        outputs = outputs_of(self, cleaned.counts[None])
        return self.likelihood.score(outputs[0], cleaned.noise, cleaned.kept) if outputs else None


def outputs_of(model: Model, counts: Integers) -> list[float] | None:
    """The classifier's outputs for clipped epochs, `(n_epochs, n_points, n_channels)`.

    None if it fails, as an imported ONNX graph can on some inputs.
    """
    try:
        outputs = model._scorer.outputs(counts)
    except ValueError:
        return None
    return outputs if all(map(math.isfinite, outputs)) else None


def path_at(model: Model, name: str, rate: float) -> SignalPath:
    """The model's signal path at `rate`. `name` is the recording or amplifier, for the error."""
    if abs(rate / model.path.rate - 1) <= _RATE_TOLERANCE:
        return model.path
    try:
        return at_rate(model.path, rate)
    except ValueError as error:
        raise ModelError(
            f"{name} has a sampling rate of {rate:g} Hz, at which this model cannot work. "
            f"Set the amplifier to {model.path.rate:g} Hz."
        ) from error
