"""A recording's epochs and their evidence, as the device's signal thread would have made them."""

from collections import deque

from speller_models import Model
from speller_models.decoding.adaptation.shifts import Evidence
from speller_models.decoding.decoder import Decoder
from speller_models.epochs import Epoch, SignalPath, cut_epochs
from speller_models.model import path_at
from speller_runtime.recordings.recording import Recording


class RecordedEvidence:
    """Scores a recording's flashes for one decoder, as that asks for them.

    They cannot all be scored beforehand, since the decoder may find that it needs later epochs.
    """

    def __init__(self, recording: Recording, model: Model, decoder: Decoder) -> None:
        self._recording = recording
        self._model = model
        self._scorer = decoder.epoch_scorer(model, path_at(model, recording.name, recording.rate))
        self._delay = decoder.epoch_delay
        self._epochs = epochs_of(recording, model, self._scorer.path, self._delay)
        flashes = recording.flashes
        self._unscored = deque(sorted(range(len(flashes)), key=lambda row: flashes[row].sample))
        self._evidence: dict[int, Evidence | None] = {}

    def epochs(self) -> list[Epoch | None]:
        """Every flash's epoch, at the latest delay. None where the signal is bad."""
        return self._epochs

    def of(self, row: int, delay: float) -> Evidence | None:
        """A flash's evidence, from an epoch that is cut `delay` seconds late."""
        if delay != self._delay:
            self._delay = delay
            self._epochs = epochs_of(self._recording, self._model, self._scorer.path, delay)
        # As on the device, the scorer gets the flashes in the order shown, and the void ones too.
        while row not in self._evidence:
            next_row = self._unscored.popleft()
            self._evidence[next_row] = self._scorer.score(self._epochs[next_row])
        return self._evidence[row]


def epochs_of(
    recording: Recording, model: Model, path: SignalPath, delay: float = 0.0
) -> list[Epoch | None]:
    """Each flash's epoch on the model's channels, cut `delay` seconds late."""
    columns = model.columns_in(recording.name, recording.channels, recording.rate)
    microvolts = model.oriented(recording.microvolts[:, columns], recording.turned_upright)
    n_late = round(delay * path.rate)
    return cut_epochs(path, microvolts, [flash.sample + n_late for flash in recording.flashes])
