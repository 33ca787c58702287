"""What is believed of the signal's timing, polarity and gain, and of which weights to use."""

from dataclasses import dataclass, field, replace

import numpy as np

from speller_models import Model
from speller_models.arrays import Flags, Floats
from speller_models.views import N_DELAYS, N_VIEWS, STEPS_A_SIDE, delay_of

_AS_CALIBRATED = 0.6  # the chance, with nothing known, that the timing is much as it was
_USUAL_STEPS = 0.8  # how far off it then is, as a standard deviation
_UPSIDE_DOWN = 0.2  # the chance of that, if something has changed
_HOPEFUL = 0.15  # the chance that a louder signal has more gain, or a quieter one less noise
_NEAR_STEPS = 3
_ANY_VIEW = np.repeat([1 - _UPSIDE_DOWN, _UPSIDE_DOWN], N_DELAYS) / N_DELAYS
_EXPECTED, _SETTLED = 0.3, 0.8  # chances that the truth is near a view


def _at_first() -> Floats:
    near = np.exp(-0.5 * ((np.arange(N_VIEWS) - STEPS_A_SIDE) / _USUAL_STEPS) ** 2)
    chances: Floats = _AS_CALIBRATED * near / near.sum() + (1 - _AS_CALIBRATED) * _ANY_VIEW
    return chances


@dataclass(frozen=True)
class Footing:
    """How the signal differs from the calibration's."""

    delay: float  # seconds by which the response comes later
    upside_down: bool
    gain: float

    def in_words(self) -> str:
        milliseconds = round(1000 * self.delay, -1)
        late = f"{abs(milliseconds):.0f} ms {'later' if milliseconds > 0 else 'earlier'}"
        differences = [late] if abs(milliseconds) > 20 else []
        if self.upside_down:
            differences.append("upside down")
        if not 0.7 < self.gain < 1.4:
            differences.append(f"{self.gain:.1f} times the size")
        return ", ".join(differences) or "as at calibration"


@dataclass(frozen=True, eq=False)
class Bearings:
    chances: Floats = field(default_factory=_at_first)  # of each view
    level: float = 1.0  # the signal's usual size while the patient spells
    gains: tuple[float, ...] = (1.0, 1.0)  # the response's, by the given weights and the learnt
    trust: float = 0.5  # the chance that the learnt weights are the better
    variances: tuple[float, ...] = (1.0, 1.0)  # of the non-targets' scores while they spell

    def __post_init__(self) -> None:
        chances, sizes = self.chances, (self.level, *self.gains, *self.variances)
        if chances.shape != (N_VIEWS,) or chances.min() <= 0 or abs(chances.sum() - 1) > 1e-6:
            raise ValueError("The delays' chances do not add up.")
        paired = len(self.gains) == len(self.variances) == 2
        if not (paired and 1e-3 < min(sizes) <= max(sizes) < 1e3 and 0 < self.trust < 1):
            raise ValueError("The signal's size or the trust in learning is out of range.")

    def suppositions(self) -> Floats:
        """Their chances, as `(2, 2, N_VIEWS)`: by the weights and the size, as in `sizes`."""
        kinds = np.outer([1 - self.trust, self.trust], [1 - _HOPEFUL, _HOPEFUL])
        return np.asarray(kinds[:, :, None] * self.chances)

    def sizes(self, level: float) -> Floats:
        """The response to expect in a look at this level, as a share of the calibration's.

        The rows are for the given weights and the learnt. A signal of another size has another
        gain or another noise; the first column is for whichever leaves the smaller response.
        """
        return np.outer(self.gains, sorted([1 / level, 1 / self.level]))

    def expected(self) -> Flags:
        """The views that would be no surprise."""
        return self._chances_near() >= _EXPECTED

    def _chances_near(self) -> Floats:
        """For each view, the chance that the truth is within 40 ms of it."""
        window, ways_up = np.ones(2 * _NEAR_STEPS + 1), self.chances.reshape(2, N_DELAYS)
        return np.concatenate([np.convolve(each, window, "same") for each in ways_up])

    def footing(self, model: Model) -> Footing | None:
        """None while it is in doubt."""
        view = int(self.chances.argmax())
        if self._chances_near()[view] < _SETTLED:
            return None
        return Footing(round(delay_of(view, model.path), 4), view >= N_DELAYS, round(self.level, 2))

    def doubted(self, chance: float) -> "Bearings":
        """Allowing at least this chance that the screen or the amplifier has changed."""
        allowed = float((self.chances / _ANY_VIEW).min())
        if allowed >= chance:
            return self
        more = (chance - allowed) / (1 - allowed)
        return replace(self, chances=(1 - more) * self.chances + more * _ANY_VIEW)
