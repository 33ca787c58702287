"""The follow-up visit: an existing model on new recordings, beside one that is trained on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from speller_models import Model
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Score
from speller_runtime.errors import InputError
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.evidence import RecordedEvidence
from speller_runtime.replay.trials import TrialReplayer
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import Recipe, Trained, evaluate, fit_each_paradigm
from speller_tools.analysis.comparison import AucGain, auc_gain

Choice = Literal["existing", "new", "neither", "undecided"]


@dataclass(frozen=True)
class FollowUp:
    """Which model to use after a follow-up visit, and the flash AUCs behind that."""

    use: Choice
    recommendation: str
    promised_auc: float  # by the existing model's own calibration
    existing_auc: float  # on the new recordings
    new_auc: float | None  # cross-validated on them; None if no model could be trained
    new_model: Model | None = field(repr=False)


class Visit(NamedTuple):
    """Every result of a follow-up visit."""

    model: Model  # the existing one, as it was given
    fixed: Trained  # its scores as it was made
    followed: Trained  # and while the device's decoder adapts it, without labels
    new: Trained | None
    gain: AucGain | None  # of the new model over `existing`
    is_anothers: bool  # the existing model bears another name
    notices: tuple[str, ...]
    is_outdated: bool = False  # the recordings are older than the model's training data

    @property
    def existing(self) -> Trained:
        """Whichever scoring of the existing model has the higher AUC."""
        return _better_of(self.fixed, self.followed)

    @property
    def needs_adapting(self) -> bool:
        """Whether that is the adapted scoring.

        Its AUC understates the model. Each flash has its score under the delay and polarity that
        were likeliest at the time, whereas a selection weighs them all.
        """
        return self.existing is not self.fixed

    def follow_up(self) -> FollowUp:
        use, recommendation = self._choice()
        new = self.new.model if self.new else None
        return FollowUp(
            use=use,
            recommendation=recommendation,
            promised_auc=self.model.expected.auc,
            existing_auc=self.existing.model.expected.auc,
            new_auc=new.expected.auc if new else None,
            new_model=new,
        )

    def _choice(self) -> tuple[Choice, str]:
        """The rule that docs/developer/methods.md states."""
        if self.is_outdated and not self.is_anothers:
            return "undecided", (
                "Judge the model on recordings that came after its training, or judge the earlier "
                "model on the newest ones."
            )
        new_works = self.new is not None and self.new.model.expected.usable
        if new_works:
            if self.is_anothers:
                return "new", "Use the new model: the existing one bears another name."
            if not self.model.expected.usable:
                return "new", "Use the new model: the existing one selects nothing."
            if self.gain and self.gain.is_clear:
                return "new", self._why_the_new_one_is_better()
        if self.is_anothers:
            return "neither", (
                "Use neither model: the existing one bears another name, and these "
                "recordings give no usable new one. Calibrate for longer."
            )
        if self.model.expected.usable and self.existing.model.expected.usable:
            return "existing", (
                "Keep the existing model: it finds the response in these recordings, and they do "
                "not show that a new one would do better."
            )
        if new_works or self.new is None or self.new.model.expected.too_short:
            return "undecided", (
                "These recordings cannot tell which model to use. Leave the device as it is, and "
                "calibrate for longer."
            )
        return "neither", (
            "Neither model finds a response in these recordings. Leave the device as it is, check "
            "the cap, and calibrate again when the person is rested."
        )

    def _why_the_new_one_is_better(self) -> str:
        if self.needs_adapting and self.existing.model.expected.usable:
            return (
                "Use the new model: it scores higher on these recordings. But the existing one "
                "needs the device's adaptation here, and its AUC understates it, so the true gain "
                "is smaller, and may be none."
            )
        return "Use the new model: it does clearly better on these recordings."


def judge_visit(
    model: Model, recordings: Sequence[Recording], person: str, is_anothers: bool
) -> Visit:
    """Score `model` on recordings that it has not seen, and cross-validate a new one on them."""
    fixed = evaluate(model, recordings)
    followed = evaluate(model, recordings, _followed_scores(model, recordings))
    recorded = fixed.data.paradigm
    notices = []
    if model.paradigm and recorded and calibrated_as(model.paradigm) != calibrated_as(recorded):
        notices.append(
            f"The model was made for {model.paradigm}, but the recordings are of {recorded}. "
            f"They say little of how it does with {model.paradigm}."
        )
    try:
        new = fit_each_paradigm(collect(recordings), person, Recipe(), recorded)[0]
    except InputError as error:  # they may differ in channels that the existing model does not use
        notices.append(f"No new model could be trained. {error}")
        return Visit(model, fixed, followed, None, None, is_anothers, tuple(notices))
    gain = auc_gain(new, _better_of(fixed, followed))
    return Visit(model, fixed, followed, new, gain, is_anothers, tuple(notices))


def _better_of(fixed: Trained, followed: Trained) -> Trained:
    return max(fixed, followed, key=lambda each: each.model.expected.auc)


def _followed_scores(model: Model, recordings: Sequence[Recording]) -> list[list[Score | None]]:
    """Each flash's score, as the device adapts from the model's file through the recordings."""
    state: AdaptationState | None = AdaptationState.initial(model)
    scores = []
    for recording in recordings:
        decoder = Decoder(model.likelihood, state)
        evidence = RecordedEvidence(recording, model, decoder)
        replayer = TrialReplayer(recording, evidence.of, Stopping())
        replayer.decide_all(decoder)
        scores.append(replayer.scores)
        state = decoder.state
    return scores
