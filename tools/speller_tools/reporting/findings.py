"""Everything that a report is made from, and its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from speller_bridge.quality import Verdict
from speller_models import Model
from speller_runtime.paradigms.presets import ADAPTIVE_TWINS
from speller_runtime.recordings.trend import Trend
from speller_runtime.training.fitting import Trained
from speller_tools.analysis import (
    components,
    counting,
    letters,
    performance,
    responses,
    signal_quality,
)
from speller_tools.analysis.responses import DetectionRate, IntervalResponse, Responses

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
    trend: Trend | None  # of the spelling at the bedside

    @classmethod
    def of(cls, results: Sequence[Trained], trend: Trend | None = None) -> "Findings":
        """Analyse the first of `results`. The others, of other paradigms, are only compared.

        Analyses that need a response are skipped if the model found none.
        """
        trained = results[0]
        usable = results[0].model.expected.usable
        data = trained.data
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
            history=performance.score_by_history(trained) if usable else None,
            montages=performance.smaller_montages(trained) if usable else [],
            sessions=performance.sessions(trained),
            trend=trend,
        )

    @property
    def grade(self) -> str:
        expected = self.trained.model.expected
        if not expected.usable:
            return "none"
        if expected.too_weak:
            return "poor"
        return "good" if expected.letters_a_minute >= _GOOD_SPEED else "slow"

    @property
    def verdict(self) -> str:
        return {
            "good": "The speller should work for this person.",
            "slow": "The speller should work for this person, but slowly.",
            "poor": "The response is too weak for everyday spelling.",
            "none": "There is no usable response: the speller will not work from this calibration.",
        }[self.grade]

    @property
    def twins(self) -> list[str]:
        """The electrodes whose signal nearly duplicates another's."""
        return [each.name for each in self.electrodes if each.twins]

    def advice(self) -> list[str]:
        """What to fix in the set-up, and what else to try unless the grade is good."""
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
                "Many flashes had no good signal. Charge the amplifier, and move it closer."
            )
        if max(timing.jitter for timing in self.timings) > _WORST_JITTER:
            lines.append("The flashes came unevenly. If that was not planned, run speller timing.")
        if self.counts.far_off:
            lines.append(
                "The counts were far from the truth. Check that the person can see the letters "
                "and knows to count, or try a slower paradigm."
            )
        return lines if self.grade == "good" else lines + self._remedies()

    def _remedies(self) -> list[str]:
        lines = []
        if self.grade == "none":
            lines.append(
                "Check that the person was awake, could see or hear the keys and knew to count; "
                "that the target markers are the right ones; and that events and EEG share one "
                "clock."
            )
        if (n_targets := int(self.trained.data.is_target.sum())) < _ENOUGH_TARGETS:
            lines.append(f"Calibrate for longer: there are only {n_targets} target flashes.")
        paradigm = self.trained.model.paradigm or "matrix"
        if self.grade != "none" and paradigm in ADAPTIVE_TWINS:
            lines.append("Try adaptive flashes, with Compare speeds under Check accuracy.")
        if self.intervals and self.intervals[0].alpha < _WEAK_ALPHA:
            lines.append("The response recovers slowly after a target. Try flip or checkerboard.")
        others = (
            "For poor sight try keypad-single; without eye movement, rsvp; without sight, "
            "listening; and for answering questions, yes-no."
        )
        if paradigm == "listening":
            others = "Check the headphones. Choosing by ear can take several sittings to learn."
        lines.append(f"Calibrate again when the person is rested. {others}")
        return lines
