"""The caregiver's one menu."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import get_args

from speller_runtime.caregiving.accuracy_check import AccuracyCheck
from speller_runtime.caregiving.colour_match import match_colours
from speller_runtime.caregiving.dialogs import PATIENCE_SECONDS, Dialogs, Dismissed
from speller_runtime.caregiving.edges import COPYING_SECONDS
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.model_tasks import ModelTasks
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.decoding.settings import Speed
from speller_runtime.errors import InputError
from speller_runtime.settings.sections import Contrast, TextSize
from speller_runtime.spelling.pages import RESTING
from speller_runtime.spelling.scene import Flow, Notice, Scene

_VALUES: dict[str, Sequence[object]] = {
    "speed": get_args(Speed),
    "text_size": get_args(TextSize),
    "contrast": get_args(Contrast),
    "volume": (20, 40, 60, 80, 100),
}
_UNNAMED = "Unnamed"


class CaregiverMenu:
    def __init__(self, state: DeviceState, dialogs: Dialogs, models: ModelTasks) -> None:
        self._state, self._dialogs, self._models = state, dialogs, models

    def flow(self) -> Flow[None]:
        chosen = 0
        while True:
            tasks, choices = self._tasks(), self._choices()
            buttons = ["Back to spelling", *tasks, *choices]
            chosen = yield from self._dialogs.ask("Menu", buttons, start=chosen)
            if chosen == 0:
                return
            if buttons[chosen] in tasks:
                yield from tasks[buttons[chosen]]()
                return
            yield from choices[buttons[chosen]]()

    def _tasks(self) -> dict[str, Callable[[], Flow[None]]]:
        """After one of these, the screen goes back to the patient."""
        silenced = self._state.reminders.silenced_minutes
        return {
            "Pause": self._pause,
            "Reminders back on" if silenced else "Silence reminders": self._switch_reminders,
            "Electrodes": self._show_electrodes,
            "Calibrate": self._calibrate,
            "Check accuracy": AccuracyCheck(self._state, self._dialogs).flow,
            "Restore earlier model": self._models.restore,
            "Copy recordings to a stick": self._copy_recordings,
        }

    def _choices(self) -> dict[str, Callable[[], Flow[None]]]:
        state, settings = self._state, self._state.settings
        return {
            "Earlier messages": self._show_history,
            f"Patient:\n{state.patient.name or _UNNAMED}": self._choose_patient,
            f"Paradigm:\n{state.paradigm.name}": self._choose_paradigm,
            f"Speed:\n{settings.spelling.speed}": partial(self._cycle, "spelling", "speed"),
            # At the left, so that a repeated tap falls on Not now.
            "Shut down": self._shut_down,
            f"Text size:\n{settings.screen.text_size}": partial(self._cycle, "screen", "text_size"),
            f"Contrast:\n{settings.screen.contrast}": partial(self._cycle, "screen", "contrast"),
            f"Volume:\n{settings.sound.volume}%": self._change_volume,
            "Day by day": self._show_trend,
        }

    def _cycle(self, section: str, name: str) -> Flow[None]:
        values, current = _VALUES[name], getattr(getattr(self._state.settings, section), name)
        following = values.index(current) + 1 if current in values else -1
        self._state.change(section, name, values[following % len(values)])
        yield from ()

    def _change_volume(self) -> Flow[None]:
        yield from self._cycle("sound", "volume")
        self._state.edges.voice.say("Hello")

    def _choose_paradigm(self) -> Flow[None]:
        names = self._state.catalogue.names()
        if (chosen := (yield from self._dialogs.pick("Paradigm", names))) is not None:
            self._state.change("spelling", "paradigm", names[chosen])
            question = ("Match the colours?", "Its pink and green should look equally bright.")
            moves = self._state.paradigm.stimulus == "motion"
            if moves and (yield from self._dialogs.confirm(*question, "Match them")):
                yield from match_colours(self._state, self._dialogs)

    def _choose_patient(self) -> Flow[None]:
        dialogs, store = self._dialogs, self._state.edges.store
        names = yield from dialogs.wait("One moment", store.patient_names())
        number = next(n for n in range(1, len(names) + 2) if f"Patient {n}" not in names)
        chosen = yield from dialogs.pick(
            "Patient", [*(n or _UNNAMED for n in names), "New patient"]
        )
        if chosen is None:
            return
        job = store.open_patient([*names, f"Patient {number}"][chosen])
        patient = yield from dialogs.wait("One moment", job)
        if self._state.patient.model and not patient.model:
            detail = "They have no model. Nobody can spell or call for help until it is calibrated."
            title = f"Change to {patient.name or _UNNAMED}?"
            if not (yield from dialogs.confirm(title, detail, "Change")):
                return
        self._state.switch_to(patient)

    def _show_history(self) -> Flow[None]:
        history = self._state.editor.message.history[::-1]
        while (chosen := (yield from self._dialogs.pick("Earlier messages", history))) is not None:
            yield from self._dialogs.tell("Earlier message", history[chosen])

    def _show_trend(self) -> Flow[None]:
        state, model = self._state, self._state.patient.model
        detail = state.following.in_words(model) if model else "There is no model yet."
        yield from self._dialogs.tell("Day by day", detail)

    def _switch_reminders(self) -> Flow[None]:
        reminders = self._state.reminders
        if reminders.silenced_minutes:
            reminders.silence(0)
        else:
            reminders.silence((yield from self._dialogs.choose_silence()))

    def _calibrate(self) -> Flow[None]:
        if calibration := (yield from self._models.agree_to_calibrate()):
            yield from calibration

    def _pause(self) -> Flow[None]:
        """When its time is up the patient rests, and can call or wake the speller alone."""
        state = self._state
        question = (
            "Pause for how long?",
            "The patient cannot call for help, and nobody is reminded.",
        )
        if not (seconds := (yield from self._dialogs.choose_silence("Back", *question))):
            return
        detail = "The patient cannot call for help.\nTouch the screen or press a key to go on."
        scene = Notice("Paused", detail, state.line)
        with state.reminders.silenced(seconds):
            if not (yield from self._until_pressed(lambda: scene, seconds)):
                state.editor.go_to(RESTING)

    def _show_electrodes(self) -> Flow[None]:
        scene = partial(ElectrodeCheck(self._state, None).scene, "All electrodes are good.")
        yield from self._until_pressed(scene, PATIENCE_SECONDS)

    def _until_pressed(self, scene: Callable[[], Scene], seconds: float) -> Flow[bool]:
        senses = self._state.senses
        start = senses.now
        while senses.now - start < seconds:
            yield scene()
            if senses.presses:
                return True
        return False

    def _copy_recordings(self) -> Flow[None]:
        dialogs, edges = self._dialogs, self._state.edges
        edges.sessions.end()
        try:
            copied = yield from dialogs.wait(
                "Copying", edges.transfers.copy_recordings(), "Leave the stick in.", COPYING_SECONDS
            )
        except OSError as error:
            raise InputError("The copy failed. Try a stick with more room on it.") from error
        if not copied and self._state.following.followed.days:
            detail = "There were no recordings. You may take the stick out."
            yield from dialogs.tell("The days' figures were copied", detail)
            return
        if not copied:
            raise InputError("There are no recordings to copy. Calibrate to make one.")
        detail = "You may take the stick out.\nDelete them from the speller, calibrations included?"
        title = f"{len(copied)} recordings copied" if len(copied) > 1 else "1 recording copied"
        if (yield from dialogs.confirm(title, detail, "Delete them", no="Keep them")):
            self._state.leave_unfinished(None)
            yield from dialogs.wait("Deleting", edges.sessions.delete_recordings(copied))

    def _shut_down(self) -> Flow[None]:
        detail = "The patient cannot speak or call for help until it is switched on again."
        if (yield from self._dialogs.confirm("Shut down?", detail, "Shut down")):
            self._state.shutting_down = True
            raise Dismissed
