"""Everything that a report is made from, and its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from speller_bridge.quality import Verdict
from speller_models import Model
from speller_models.model import Expectation
from speller_runtime.paradigms.presets import ADAPTIVE_TWINS
from speller_runtime.training.fitting import Trained
from speller_tools.analysis import (
    components,
    counting,
    letters,
    performance,
    responses,
    signal_quality,
)
from speller_tools.analysis.follow_up import Choice, Visit
from speller_tools.analysis.responses import DetectionRate, IntervalResponse, Responses
from speller_tools.analysis.terms import Terms

_GOOD_SPEED = 3.0  # characters a minute
_ENOUGH_TARGETS = 200
_WORST_JITTER = 0.015  # seconds
_WEAK_ALPHA = 0.5


@dataclass(frozen=True, eq=False)
class Findings:
    """The results of every analysis in the report, with the verdict and advice they lead to."""

    trained: Trained
    rivals: Sequence[Model]  # of other paradigms in the same recordings
    electrodes: list[signal_quality.ElectrodeQuality]
    timings: list[signal_quality.RecordingTiming]
    responses: Responses
    components: components.Ranking | None
    intervals: list[IntervalResponse]
    detections: list[DetectionRate]
    curve: performance.AccuracyCurve
    letters: letters.LeaveOneOutResult | None
    counts: counting.Counts
    history: performance.HistoryEffect | None
    montages: list[performance.MontageScore]
    sessions: list[performance.SessionScore]
    visit: Visit | None  # if the model is an existing one

    @classmethod
    def of(cls, results: Sequence[Trained], visit: Visit | None = None) -> "Findings":
        """Analyse the first of `results`. The others, of other paradigms, are only compared.

        Analyses that need a response are skipped if the model found none.
        """
        trained = results[0]
        usable = results[0].model.expected.usable
        data = trained.data
        by_ear = Terms.of(data.paradigm).by_ear  # Citi's model is of a screen's flashes
        epochs = responses.microvolts_of(trained)
        scores = np.array([score.reported for score in trained.held_out])
        return cls(
            trained=trained,
            rivals=[each.model for each in results[1:]],
            electrodes=signal_quality.judge_electrodes(data),
            timings=signal_quality.judge_timing(data),
            responses=responses.mean_responses(data, epochs),
            components=components.rank(data, epochs) if usable else None,
            intervals=responses.by_interval(data, epochs) if usable else [],
            detections=responses.detection_by_interval(data, scores) if usable else [],
            curve=performance.accuracy_curve(trained),
            letters=letters.leave_one_out(trained) if usable else None,
            counts=counting.counts_in(data.recordings),
            history=performance.score_by_history(trained) if usable and not by_ear else None,
            montages=performance.smaller_montages(trained) if usable else [],
            sessions=performance.sessions(trained),
            visit=visit,
        )

    @property
    def terms(self) -> Terms:
        return Terms.of(self.trained.data.paradigm)

    @property
    def use(self) -> Choice | None:
        """Which model to use, if an existing one is judged."""
        return self.visit.follow_up().use if self.visit else None

    @property
    def expected(self) -> Expectation:
        """The forecast for the model to use."""
        new = self.visit.new if self.visit and self.use == "new" else None
        return (new or self.trained).model.expected

    @property
    def grade(self) -> str:
        """One of good, slow, poor and none; or short, unfit or outdated, which judge nobody."""
        if self.visit and self.visit.is_outdated:
            return "outdated"
        judged = self.terms.in_selections(self.trained.model.expected)
        expected = self.terms.in_selections(self.expected)
        if self.use == "new" and (not judged.usable or judged.too_weak):
            return "unfit"
        if expected.usable and not expected.too_weak:
            return "good" if expected.letters_a_minute >= _GOOD_SPEED else "slow"
        if self.use == "undecided" or judged.too_short:
            return "short"
        return "poor" if expected.usable else "none"

    @property
    def verdict(self) -> str:
        terms = self.terms
        works = "The speller should work for this person"
        weak = "The response is too weak for everyday spelling."
        if terms.answers_only:
            weak = "The response is too weak to rely on: on a poor day, few answers will come."
            works = f"This person should be able to answer{' by ear' if terms.by_ear else ''}"
        n_targets = int(self.trained.data.is_target.sum())
        return {
            "good": f"{works}.",
            "slow": f"{works}, but slowly.",
            "poor": weak,
            "none": "There is no usable response: the speller will not work from this calibration.",
            "short": f"With {n_targets} targets, the recordings are too short to tell.",
            "unfit": "The existing model does not suit these recordings.",
            "outdated": "These recordings are older than the model's training, and cannot show "
            "how it does now.",
        }[self.grade]

    @property
    def has_forecast(self) -> bool:
        """Whether there is a model to use, and enough is known of it."""
        if self.use in ("new", "neither"):
            return self.use == "new"
        return self.grade in ("good", "slow", "poor")

    @property
    def forecast(self) -> str:
        """The accuracy and speed to expect of the model to use, or else the verdict."""
        if not self.visit:
            return self.verdict if self.grade == "short" else self.terms.forecast(self.expected)
        if not self.has_forecast:
            return self.verdict
        which = "new" if self.use == "new" else "existing"
        return f"{self.terms.forecast(self.expected)} That is with the {which} model."

    @property
    def splits_a_trial(self) -> bool:
        """Whether cross-validation had only one trial, and so cut it into stretches."""
        data = self.trained.data
        return not self.visit and len(np.unique(data.trials[data.is_target])) < 2

    @property
    def twins(self) -> list[str]:
        """The electrodes whose signal nearly duplicates another's."""
        return [each.name for each in self.electrodes if each.twins]

    def advice(self) -> list[str]:
        """What to fix in the set-up, and what else to try if the result is not good."""
        terms = self.terms
        lines = []
        poor = [f"{e.name} ({e.verdict})" for e in self.electrodes if e.verdict != Verdict.GOOD]
        if poor:
            lines.append(f"Refit {', '.join(poor)}: part the hair, add gel, and check the wire.")
        if self.twins:
            lines.append(
                f"{', '.join(self.twins)} are near-duplicates of each other. They may be "
                "unconnected or bridged by gel, and they add almost nothing."
            )
        n_flashes = sum(timing.flashes for timing in self.timings)
        if sum(timing.unusable_flashes for timing in self.timings) > 0.05 * n_flashes:
            lines.append(
                f"Many {terms.stimuli} had no good signal. "
                "Charge the amplifier, and move it closer."
            )
        if max(timing.jitter for timing in self.timings) > _WORST_JITTER:
            lines.append(
                f"The {terms.stimuli} came unevenly. If that was not planned, restart the computer "
                "that presented them, let it run nothing else, and record again."
            )
        if self.counts.far_off:
            lines.append(
                "The counts were far from the truth. Check that the person can see the letters "
                "and knows to count, or try a slower paradigm."
            )
        if self.grade == "short":
            lines.append(self._longer_calibration())
        return lines + self._remedies() if self.grade in ("slow", "poor", "none") else lines

    def _longer_calibration(self) -> str:
        n_targets = int(self.trained.data.is_target.sum())
        return f"Calibrate for longer: there are only {n_targets} target {self.terms.stimuli}."

    def _remedies(self) -> list[str]:
        by_ear = self.terms.by_ear
        lines = []
        if self.grade == "none":
            perceive = "hear the words" if by_ear else "see the keys"
            lines.append(
                f"Check that the person was awake, could {perceive} and knew to count; that the "
                "target markers are the right ones; and that events and EEG share one clock."
            )
        if self.trained.data.is_target.sum() < _ENOUGH_TARGETS:
            lines.append(self._longer_calibration())
        if by_ear:
            others = "Check the headphones. Choosing by ear can take several sittings to learn."
            return [*lines, f"Calibrate again when the person is rested. {others}"]
        if self.grade != "none" and (self.trained.model.paradigm or "matrix") in ADAPTIVE_TWINS:
            lines.append("Try adaptive flashes, with Compare speeds under Check accuracy.")
        if self.intervals and self.intervals[0].alpha < _WEAK_ALPHA:
            lines.append("The response recovers slowly after a target. Try flip or checkerboard.")
        lines.append(
            "Calibrate again when the person is rested. For poor sight try keypad-single; without "
            "eye movement, rsvp; without sight, listening; and for answering questions, yes-no."
        )
        return lines
