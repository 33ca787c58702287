"""Recording a calibration at the bedside. It can be paused, and resumed on another day."""

from datetime import date
from pathlib import Path

from speller_bridge import StreamInfo
from speller_models.wording import Text, joined
from speller_runtime.caregiving.cued_runs import introduce, minutes_for, stoppable, warning
from speller_runtime.caregiving.dialogs import Dialogs, Dismissed
from speller_runtime.caregiving.edges import TRAINING_SECONDS, ResumedCalibration
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.patient import UnfinishedCalibration
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.spelling.calibration_run import NO_RESPONSE, CalibrationRun
from speller_runtime.spelling.copy_spelling import calibration_cues
from speller_runtime.spelling.scene import Flow, only_while

_RESUMABLE_DAYS = 7
_SIGNAL_GRACE_SECONDS = 5.0


class Calibration:
    """The caregiver's side of a calibration: electrode check, recording, pauses and resuming.

    `minutes` is the longest that it should take. `CalibrationRun` presents the trials.
    """

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs
        self._sessions = state.edges.sessions
        plan = state.settings.calibration
        self.minutes = minutes_for(state, len(plan.text_in(state.language)), plan.sequences)
        self._accepted_dead_channels: frozenset[str] = frozenset()

    @property
    def unfinished(self) -> UnfinishedCalibration | None:
        """The interrupted calibration, if it is recent, and of this paradigm and headset."""
        state = self._state
        info = self._state.senses.signal.info
        left = state.patient.unfinished
        if left is None or left.paradigm != state.paradigm.name:
            return None
        age = date.fromisoformat(state.edges.today()) - date.fromisoformat(left.date)
        if abs(age.days) > _RESUMABLE_DAYS:
            return None
        return left if info is None or info.name == left.source else None

    def record(self, left: UnfinishedCalibration | None) -> Flow[list[Path]]:
        """Record a calibration, or the rest of `left`, and return the recordings to train on.

        Raises Dismissed if the caregiver leaves it for later.
        """
        state = self._state
        dialogs = self._dialogs
        plan = self._state.settings.calibration
        check = ElectrodeCheck(state, None)
        yield from stoppable(state, check.until_fit())
        info = state.senses.signal.info
        self._accepted_dead_channels = check.dead()
        assert info
        job = state.edges.trainer.reopen(left.recordings if left else (), info)
        earlier = yield from dialogs.wait(Text("One moment"), job, "", TRAINING_SECONDS)
        cues = calibration_cues(state.paradigm, plan.text_in(state.language), state.presenter.rng)
        run = CalibrationRun(
            state.presenter, cues, plan.rule(), state.edges.trainer.run, earlier.trials
        )
        if not (yield from stoppable(state, run.needs_more())):
            return earlier.recordings
        has_room = self._sessions.room_to_calibrate(info)
        if not (yield from dialogs.wait(Text("One moment"), has_room)):
            raise InputError(
                Text("There is no room to record. Copy the recordings to a stick first.")
            )
        try:
            recordings = self._begin(info, earlier)
            yield from self._present(run)
        finally:
            saved = self._sessions.end()
        if not (yield from dialogs.wait(Text("Saving"), saved)):
            raise InputError(
                Text("The calibration could not be saved. Ask for the card to be checked.")
            )
        return recordings if run.trials else earlier.recordings

    def _begin(self, info: StreamInfo, earlier: ResumedCalibration) -> list[Path]:
        state = self._state
        sessions = self._sessions
        rule = state.settings.calibration.rule()
        sessions.begin("calibration", state.patient, info, rule, state.paradigm)
        assert sessions.last_recording
        recordings = [*earlier.recordings, sessions.last_recording]
        names = tuple(path.name for path in recordings)
        state.leave_unfinished(
            UnfinishedCalibration(state.paradigm.name, info.name, names, state.edges.today())
        )
        return recordings

    def _present(self, run: CalibrationRun) -> Flow[None]:
        state = self._state
        gives_up = True
        while True:
            try:
                yield from stoppable(state, self._while_signal_works(run, gives_up))
            except Dismissed:
                kept = Text("It is {progress}, and nothing is lost.", progress=run.progress)
                detail = joined(kept, warning(self._state, self.minutes), between="\n")
                yield from self._ask_to_go_on(Text("Calibration paused"), detail, Text("Go on"))
                continue
            if run.share == 1:
                return
            # No response was found. Do not offer to resume later: after a rest, or with the cap put
            # right, these trials would only spoil the model.
            so_far = state.patient.unfinished
            state.leave_unfinished(None)
            yield from self._ask_to_go_on(Text("No response yet"), NO_RESPONSE, Text("Keep trying"))
            state.leave_unfinished(so_far)
            gives_up = False

    def _ask_to_go_on(self, title: str, detail: str, yes: str) -> Flow[None]:
        if not (
            yield from self._dialogs.ask(title, [Text("Stop for now"), yes], detail, guarded=True)
        ):
            raise Dismissed
        self._state.reminders.silence(60 * self.minutes)

    def _while_signal_works(self, run: CalibrationRun, gives_up: bool) -> Flow[None]:
        """Present trials, and pause whenever the signal is lost or another electrode dies."""
        state = self._state
        senses = self._state.senses
        check = ElectrodeCheck(state, None)
        last_signal_at = senses.now

        def works() -> bool:
            nonlocal last_signal_at
            last_signal_at = senses.now if senses.streaming else last_signal_at
            lost = senses.now - last_signal_at > _SIGNAL_GRACE_SECONDS
            return not lost and check.dead() <= self._accepted_dead_channels

        while True:
            yield from introduce(state, Text("Calibration"))
            yield from only_while(works, run.flow(gives_up))
            if works() or run.share == 1:
                return
            advice = check.advice if senses.streaming else senses.signal.trouble
            state.edges.alarm.remind(joined(Text("The calibration has paused."), advice))
            yield from check.until_fit()
            self._accepted_dead_channels = check.dead()
