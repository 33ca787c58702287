"""All that the decoder has found by adapting, in a form that can be saved."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import ClassVar

from speller_models.decoding.adaptation.drift import DriftPosterior
from speller_models.fitting.moments import Moments
from speller_models.model import Model


def fingerprint(model: Model) -> str:
    """A model's identity. It stays the same when the model is saved again, in whatever format."""
    fitted = model.likelihood
    facts = f"{model.created} {model.classifier} {fitted.nontarget_mean!r} {fitted.spread!r}"
    return hashlib.sha256(facts.encode(errors="replace")).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class AdaptationState:
    """The decoder's state between trials. It is immutable, so another thread can save it."""

    SAVED_AS: ClassVar = {
        "drift": "bearings",
        "was_attending": "attending",
        "recent_variances": "variances",
        "kept_epochs": "lessons",
        "pending_epochs": "pending",
    }
    NO_LONGER_SAVED: ClassVar = ("borne_out",)  # an older copy of the drift, to fall back on

    model: str = ""  # the fingerprint of the model that it belongs to
    drift: DriftPosterior = field(default_factory=DriftPosterior)
    was_attending: bool = False  # in the last trial, even if that was in the session before
    # Of the non-targets' scores in the last minute or so, whether or not anybody attended: under
    # the calibrated weights, and under the refitted.
    recent_variances: tuple[float, ...] = (1.0, 1.0)
    kept_epochs: Moments | None = None  # of the selections that were not undone, for refitting
    pending_epochs: tuple[Moments, ...] = ()  # of the latest ones, which still may be

    def __post_init__(self) -> None:
        variances = self.recent_variances
        if len(variances) != 2 or not 0.01 < min(variances) <= max(variances) < 100:
            raise ValueError("The scores' spread is out of range.")

    @classmethod
    def initial(cls, model: Model) -> "AdaptationState":
        """The state before the first trial with this model."""
        return cls(fingerprint(model))

    def belongs_to(self, model: Model) -> bool:
        shapes = {each.other.shape for each in (self.kept_epochs, *self.pending_epochs) if each}
        fits = shapes <= {(len(model.path.offsets), len(model.channels))}
        return fits and self.model == fingerprint(model)

    def allowing_change(self, p_change: float) -> "AdaptationState":
        """With at least this probability that the latency or the polarity has changed."""
        return replace(self, drift=self.drift.allowing_change(p_change))
