"""All that has been learnt of how one patient uses their switch."""

from dataclasses import dataclass, field, replace

from speller_models.decoding.presses.movement import MovementEffect
from speller_models.decoding.presses.statistics import PressStatistics


@dataclass(frozen=True)
class PressProfile:
    """It is immutable, so another thread can save it.

    Scanning has statistics of its own. Its steps can be foreseen, so presses come sooner there.
    """

    flashes: PressStatistics = field(default_factory=PressStatistics)
    scanning: PressStatistics = field(default_factory=PressStatistics)
    movement: MovementEffect = field(default_factory=MovementEffect)

    def including(self, observed: PressStatistics, scanned: bool) -> "PressProfile":
        if scanned:
            return replace(self, scanning=self.scanning.plus(observed).capped())
        return replace(self, flashes=self.flashes.plus(observed).capped())
