"""All that following a patient has found. It is immutable, so another thread can save it."""

import hashlib
from dataclasses import dataclass, field, replace

from speller_models import Model
from speller_models.fitting.moments import Moments
from speller_runtime.decoding.bearings import Bearings


def fingerprint(model: Model) -> str:
    """Stays the same when the model is saved again, in whatever format."""
    fitted = model.likelihood
    facts = f"{model.created} {model.classifier} {fitted.nontarget_mean!r} {fitted.spread!r}"
    return hashlib.sha256(facts.encode(errors="replace")).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Memory:
    model: str  # its fingerprint
    bearings: Bearings = field(default_factory=Bearings)
    # As they were when two trials running last agreed. Somebody idle or asleep may seem to attend
    # once, so when an empty trial follows, the bearings go back to these.
    borne_out: Bearings = field(default_factory=Bearings)
    attending: bool = False  # in the last trial
    # Of the non-targets' scores in the last minute or so, whether or not anybody attended.
    variances: tuple[float, ...] = (1.0, 1.0)
    lessons: Moments | None = None  # of the selections that stood
    pending: tuple[Moments, ...] = ()  # of those that may yet be taken back

    def __post_init__(self) -> None:
        if len(self.variances) != 2 or not 0.01 < min(self.variances) <= max(self.variances) < 100:
            raise ValueError("The scores' spread is out of range.")

    def is_of(self, model: Model) -> bool:
        shapes = {each.other.shape for each in (self.lessons, *self.pending) if each}
        fits = shapes <= {(len(model.path.offsets), len(model.channels))}
        return fits and self.model == fingerprint(model)

    def doubted(self, chance: float) -> "Memory":
        bearings, borne_out = self.bearings.doubted(chance), self.borne_out.doubted(chance)
        return replace(self, bearings=bearings, borne_out=borne_out)
