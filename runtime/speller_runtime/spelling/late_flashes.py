"""Judging whether the screen's late frames are frequent enough to tell the caregiver."""

from collections import deque

from speller_models.wording import Text

TOO_SLOW = Text("Flashes are coming late. Use a smaller screen or a faster computer.")
_N_FLASHES = 100
# Shares of those flashes. Drawing a new page makes one late frame a trial, which does no harm.
TOO_MANY = 0.25
_FEW_AGAIN = 0.1


class LateFlashes:
    """Which of the recent flashes had a late frame since the flash before."""

    def __init__(self) -> None:
        self._recent: deque[bool] = deque(maxlen=_N_FLASHES)
        self._n_late_frames = 0
        self.are_too_many = False

    def add(self, n_late_frames: int) -> None:
        """Note a flash. `n_late_frames` is the screen's total so far."""
        self._recent.append(n_late_frames > self._n_late_frames)
        self._n_late_frames = n_late_frames
        limit = _FEW_AGAIN if self.are_too_many else TOO_MANY
        self.are_too_many = sum(self._recent) >= limit * _N_FLASHES
