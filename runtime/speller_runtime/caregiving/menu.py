"""The caregiver's menu: everyday tasks, with submenus for the patient and the settings."""

from collections.abc import Callable
from functools import partial

from speller_models.wording import Text, joined, with_label
from speller_runtime.caregiving import (
    device_copy_tasks,
    headphone_tasks,
    messages,
    needs,
    patient_tasks,
    phrase_tasks,
    questions,
    sound_tasks,
    stick_tasks,
    switch_tasks,
)
from speller_runtime.caregiving.accuracy_check import AccuracyCheck
from speller_runtime.caregiving.adjusting import DIALS, Dial
from speller_runtime.caregiving.dialogs import (
    BACK,
    PATIENCE_SECONDS,
    Dialogs,
    Dismissed,
    label_with_value,
)
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.first_start import choose_language, language_label
from speller_runtime.caregiving.first_word import first_word
from speller_runtime.caregiving.headset_tasks import find_headset, map_leads
from speller_runtime.caregiving.model_tasks import ModelTasks
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.spelling.pages import RESTING, SILENT
from speller_runtime.spelling.scene import Flow, Notice, Scene

_Task = Callable[[], Flow[object]]
_Entries = dict[str, _Task]


class CaregiverMenu:
    """Shows the menu and its submenus, and runs the task behind each button."""

    def __init__(self, state: DeviceState, dialogs: Dialogs, models: ModelTasks) -> None:
        self._state = state
        self._dialogs = dialogs
        self._models = models
        self._questions = questions.Questions(state, dialogs)
        self._leaving = False

    def flow(self) -> Flow[None]:
        self._leaving = False
        yield from self._show(Text("Menu"), self._main, Text("Back to spelling"))

    def _show(self, title: str, entries: Callable[[], _Entries], back: str = BACK) -> Flow[None]:
        chosen = 0
        while not self._leaving:
            tasks = entries()
            chosen = yield from self._dialogs.ask(title, [back, *tasks], start=chosen)
            if not chosen:
                return
            yield from list(tasks.values())[chosen - 1]()

    def _main(self) -> _Entries:
        state = self._state
        leave_after = self._then_leave
        silenced = state.reminders.silenced_minutes
        switch_reminders = leave_after(self._switch_reminders)
        switch_night = leave_after(self._switch_night)
        ending: _Entries = {Text("Start the words again"): leave_after(self._end_silence)}
        asking: _Entries = {questions.TITLE: leave_after(self._questions.flow)}
        return {
            Text("Pause"): leave_after(self._pause),
            Text("Reminders back on") if silenced else Text("Silence reminders"): switch_reminders,
            Text("Night screen off") if state.night else Text("Night screen"): switch_night,
            messages.TITLE: self._task(messages.show_messages),
            Text("Electrodes"): leave_after(self._show_electrodes),
            Text("Calibrate"): leave_after(self._calibrate),
            Text("Check accuracy"): leave_after(AccuracyCheck(state, self._dialogs).flow),
            label_with_value(Text("Patient"), state.patient.name or patient_tasks.UNNAMED): partial(
                self._show, Text("Patient"), self._patient
            ),
            # This button is at the left, so that a repeated tap lands on the next screen's Not now.
            Text("Shut down"): self._shut_down,
            language_label(state): self._task(choose_language),
            Text("Settings"): partial(self._show, Text("Settings"), self._settings),
            **(ending if state.editor.page == SILENT else {}),
            **(asking if questions.can_be_asked(state) else {}),
        }

    def _patient(self) -> _Entries:
        task = self._task
        leave_after = self._then_leave
        switch: _Entries = {switch_tasks.TITLE: task(switch_tasks.set_up_switch)}
        return {
            needs.TITLE: task(needs.choose_need),
            **(switch if self._state.settings.switch.is_set_up else {}),
            phrase_tasks.TITLE: task(phrase_tasks.edit_phrases),
            Text("First word"): leave_after(task(first_word)),
            Text("Day by day"): self._show_trend,
            Text("Restore earlier model"): leave_after(self._models.restore),
            Text("Copy recordings to a stick"): leave_after(task(stick_tasks.copy_recordings)),
            Text("Copy patient to a stick"): leave_after(self._copy_patient),
            Text("Change patient"): task(patient_tasks.choose_patient),
            Text("New patient"): self._add_patient,
            Text("Rename"): task(patient_tasks.rename_patient),
            Text("Delete a patient"): leave_after(task(patient_tasks.delete_patient)),
        }

    def _settings(self) -> _Entries:
        state = self._state
        task = self._task
        voice = state.options.natural.name if state.options.natural else sound_tasks.SIMPLE_VOICE
        dials = {
            label_with_value(dial.title, dial.in_words(state.settings)): partial(
                self._step_setting, dial
            )
            for dial in DIALS.values()
        }
        version = state.edges.version
        headphones: _Entries = {headphone_tasks.TITLE: task(headphone_tasks.choose_headphones)}
        return {
            **dials,
            label_with_value(Text("Voice"), voice): task(sound_tasks.choose_voice),
            Text("Sound check"): task(sound_tasks.check_sound),
            **(headphones if state.senses.by_ear else {}),
            Text("Headset"): task(find_headset),
            # Translators: the wires from the amplifier to the electrodes.
            Text("Leads"): self._map_leads,
            Text("Seizure warning"): task(needs.warn_of_seizures),
            # Translators: the menu of Wi-Fi, phones, the lights and a computer.
            Text("Beyond the room"): self._set_up_outside,
            Text("This device"): partial(
                self._show, Text("Bedside Speller {version}", version=version), self._device
            ),
        }

    def _device(self) -> _Entries:
        from speller_runtime.caregiving import date_task, device_check

        entries: _Entries = {
            device_check.TITLE: self._then_leave(self._task(device_check.check_device)),
            device_copy_tasks.TITLE: self._then_leave(self._task(device_copy_tasks.copy_device)),
        }
        if clock := self._state.edges.wall_clock:
            label = label_with_value(Text("Date and time"), date_task.in_words(clock.now()))
            entries[label] = self._task(date_task.set_date)
        return entries

    def _set_up_outside(self) -> Flow[None]:
        from speller_runtime.caregiving.outside_setup.menu_tasks import set_up_outside

        return set_up_outside(self._state, self._dialogs)

    def _task(self, step: Callable[[DeviceState, Dialogs], Flow[object]]) -> _Task:
        return partial(step, self._state, self._dialogs)

    def _then_leave(self, task: _Task) -> _Task:
        """Wrap a task so that the menu closes after it, and the patient has the screen again."""

        def then_leave() -> Flow[None]:
            self._leaving = True
            yield from task()

        return then_leave

    def _step_setting(self, dial: Dial) -> Flow[None]:
        self._state.change(dial.section, dial.name, dial.stepped(self._state.settings))
        if dial.name == "volume":
            self._state.edges.voice.say(Text("Hello"))
        yield from ()

    def _add_patient(self) -> Flow[None]:
        state = self._state
        dialogs = self._dialogs
        if (yield from patient_tasks.add_patient(state, dialogs)):
            self._leaving = True
            yield from needs.choose_need(state, dialogs)
            yield from needs.warn_of_seizures(state, dialogs)

    def _copy_patient(self) -> Flow[None]:
        state = self._state
        state.carry_out(state.editor.end_undo())  # erased text would stay on the stick for ever
        yield from stick_tasks.copy_patient(state, self._dialogs)

    def _map_leads(self) -> Flow[None]:
        if (yield from map_leads(self._state, self._dialogs)) is None:
            detail = Text("Either no headset is connected, or it knows its own electrodes.")
            yield from self._dialogs.tell(Text("There are no leads to place"), detail)

    def _show_trend(self) -> Flow[None]:
        state = self._state
        model = self._state.patient.model
        switch = state.settings.switch
        if switch.is_set_up:
            title = with_label(Text("Day by day"), switch_tasks.TITLE)
            yield from self._dialogs.tell(title, state.switch.in_words(switch.use))
        if model or not switch.is_set_up:
            detail = state.adaptation.in_words(model) if model else Text("There is no model yet.")
            yield from self._dialogs.tell(Text("Day by day"), detail)

    def _switch_reminders(self) -> Flow[None]:
        reminders = self._state.reminders
        if reminders.silenced_minutes:
            reminders.silence(0)
        else:
            reminders.silence((yield from self._dialogs.choose_silence()))

    def _switch_night(self) -> Flow[None]:
        """Turn the night screen on or off. It silences nothing: the patient rests, and can call."""
        state = self._state
        if state.night:
            state.keep_night(None)
        else:
            state.begin_night()
            state.carry_out(state.editor.go_to(RESTING))
        yield from ()

    def _end_silence(self) -> Flow[None]:
        self._state.carry_out(self._state.editor.go_to(MAIN_PAGE))
        yield from ()

    def _calibrate(self) -> Flow[None]:
        calibration = yield from self._models.agree_to_calibrate()
        if calibration:
            yield from calibration

    def _pause(self) -> Flow[None]:
        """Stop spelling and silence the reminders, until a press or for a chosen time.

        When the time is up the rest page is shown, from which the patient can call or wake the
        speller alone.
        """
        state = self._state
        title = Text("Pause for how long?")
        warning = Text("The patient cannot call for help, and nobody is reminded.")
        meanwhile = Text("The patient cannot call for help.")
        if state.reminders.switch.works:
            meanwhile = Text("The patient can call for help only with their switch.")
            warning = joined(meanwhile, Text("Nobody is reminded if that fails."))
        seconds = yield from self._dialogs.choose_silence(BACK, title, warning)
        if not seconds:
            return
        going_on = Text("Touch the screen or press a key to go on.")
        detail = joined(meanwhile, going_on, between="\n")
        scene = Notice(Text("Paused"), detail, state.line)
        with state.reminders.silenced(seconds):
            if not (yield from self._until_pressed(lambda: scene, seconds)):
                state.carry_out(state.editor.go_to(RESTING))

    def _show_electrodes(self) -> Flow[None]:
        scene = partial(ElectrodeCheck(self._state, None).scene, Text("All electrodes are good."))
        yield from self._until_pressed(scene, PATIENCE_SECONDS)

    def _until_pressed(self, scene: Callable[[], Scene], seconds: float) -> Flow[bool]:
        senses = self._state.senses
        start = senses.now
        while senses.now - start < seconds:
            yield scene()
            if senses.presses:
                return True
        return False

    def _shut_down(self) -> Flow[None]:
        detail = Text("The patient cannot speak or call for help until it is switched on again.")
        if (yield from self._dialogs.confirm(Text("Shut down?"), detail, Text("Shut down"))):
            self._state.carry_out(self._state.editor.end_undo())
            self._state.shutting_down = True
            raise Dismissed
