"""One selection in progress, and its flashes."""

from dataclasses import dataclass, field

from speller_models.decoding import tuning
from speller_models.decoding.adaptation.shifts import Evidence
from speller_models.decoding.decision import Decision
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Purpose
from speller_models.epochs import Epoch
from speller_models.likelihood import Score
from speller_runtime.paradigms.layout import Key, Layout
from speller_runtime.recordings.recording import IDLE, Count, RecordedFlash


@dataclass(eq=False)
class Trial:
    """One trial as it is presented: its layout, its decision, and what has come of its flashes."""

    number: int
    paradigm: str
    layout: Layout
    target: int | None = None  # known when copy-spelling
    decision: Decision | None = None  # None when only recording
    late_refit: bool = False  # the decoder's latest refit was not ready when this began
    may_start_late: bool = False  # nothing cued it, so they may still be reading
    uses_eeg: bool = True  # otherwise its flashes are not scored, and only presses decide it
    presses: PressEvidence | None = None  # if the patient may answer its flashes with a switch
    asks_for_presses: bool = False  # its flashes are then chosen to suit them
    scanned: int | None = None  # the key that scanning has selected, which needs no decision
    n_shown: int = 0
    seconds: float = 0.0  # from its first frame to its latest
    abandoned: bool = False
    cancelled: bool = False  # its selection, by a press of the switch
    count: Count | None = None  # once it has been asked for
    light_delays: list[float] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)  # of each flash read: 0 if it had no score
    epochs: list[tuple[Epoch, bool]] = field(default_factory=list)  # with whether each is a target

    @property
    def n_read(self) -> int:
        """How many of its flashes have come back from the signal thread."""
        return len(self.weights)

    @property
    def epoch_delay(self) -> float:
        """The seconds by which its epochs are cut late, for a screen that lags."""
        return self.decision.epoch_delay if self.decision else 0.0

    @property
    def decided(self) -> bool:
        return self.decision is not None and self.decision.closed

    @property
    def place(self) -> int | None:
        """The selected key's index, or None if there is none or the trial was abandoned."""
        if self.abandoned:
            return None
        return self.decision.selected if self.decision else self.scanned

    @property
    def selected(self) -> Key | None:
        return None if self.place is None else self.layout.keys[self.place]

    @property
    def is_right(self) -> bool:
        return self.target is not None and self.selected is self.layout.keys[self.target]

    @property
    def is_confirmation(self) -> bool:
        return self.decision is not None and self.decision.purpose == "confirming"

    @property
    def shows_attention(self) -> bool:
        """Whether the EEG alone surely selected a key, and the right one if that is known.

        Some stopping rules select a key even if nobody attends.
        """
        decision = self.decision
        if decision is None or decision.selected is None or self.abandoned:
            return False
        if self.presses and self.presses.n_presses:
            return False
        is_sure = decision.posterior.over_keys()[decision.selected] > tuning.P_ATTENDED
        return bool(is_sure) and self.target in (None, decision.selected)

    def start_decoding(
        self, decoder: Decoder, prior: list[float], stopping: Stopping, purpose: Purpose
    ) -> None:
        """Have the decoder decide this trial. Whoever calls this must also end the trial there."""
        self.late_refit = decoder.refit_is_late
        self.decision = decoder.start_trial(prior, stopping, purpose, self.late_refit, self.presses)

    def named_prior(self) -> dict[str, float] | None:
        """The prior by the keys' names, for the recording."""
        if self.decision is None:
            return None
        return dict(zip((*self.layout.names, IDLE), self.decision.prior, strict=True))

    def take(
        self, flash: "Flash", evidence: Evidence | None, light_delay: float | None
    ) -> Score | None:
        """Give a flash's evidence to the decision, and return the score that it got there."""
        score = None
        if self.decision is not None and not self.abandoned:
            score = self.decision.add(flash.keys, evidence, flash.ends_sequence, flash.p_begun)
        self.weights.append(min(1.0, 1 / score.noise) if score else 0.0)
        if light_delay is not None:
            self.light_delays.append(light_delay)
        return score


@dataclass(frozen=True, eq=False)
class Flash:
    """One stimulus. `keys` are indices into its trial's layout."""

    trial: Trial
    keys: frozenset[int]
    ends_sequence: bool
    p_begun: float = 1.0  # the prior probability that attention has begun by this flash
    heard_at: float | None = None  # a sound's onset, by the sound card's clock

    def as_recorded(
        self, sample: int, light_delay: float | None, late_frames: int
    ) -> RecordedFlash:
        trial = self.trial
        names = self.trial.layout.names
        return RecordedFlash(
            sample,
            trial.number,
            symbols=tuple(names[key] for key in sorted(self.keys)),
            target=None if trial.target is None else names[trial.target],
            is_target=None if trial.target is None else trial.target in self.keys,
            ends_sequence=self.ends_sequence,
            void=trial.abandoned,
            paradigm=trial.paradigm,
            light_delay=light_delay,
            late_frames=late_frames,
            attending=self.p_begun,
            purpose=trial.decision.purpose if trial.decision else None,
            late_refit=trial.late_refit,
        )
