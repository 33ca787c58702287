"""The state that all flows share: the patient, their editor, the settings and the edges."""

import operator
from collections.abc import Sequence
from pathlib import Path

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.voice_file import owner_id_in
from speller_models.wording import Text, joined, with_label
from speller_runtime.caregiving.adaptation_keeper import AdaptationKeeper
from speller_runtime.caregiving.adjusting import DIALS
from speller_runtime.caregiving.edges import Edges, SessionKind, SpeechOptions
from speller_runtime.caregiving.outside.keeper import OutsideKeeper
from speller_runtime.caregiving.outside.phones import Phones
from speller_runtime.caregiving.patient import Patient, UnfinishedCalibration
from speller_runtime.caregiving.reminders import Reminders
from speller_runtime.caregiving.results import Results, of_copying_note
from speller_runtime.caregiving.switch_keeper import SwitchKeeper
from speller_runtime.caregiving.voices import speech_options_for
from speller_runtime.caregiving.ways import UnconfirmedWay, paradigm_for, ways_of, with_model_for
from speller_runtime.language.phrases import Phrases, sentences_in
from speller_runtime.paradigms.catalogue import Catalogue
from speller_runtime.paradigms.custom import CUSTOM
from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.paradigm import SPOKEN
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.settings.preferences import is_own_words
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.echo import echo_of
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import Night
from speller_runtime.spelling.effects import (
    AdjustSetting,
    ChangeWay,
    Chime,
    EchoKey,
    Effect,
    ExportNote,
    Save,
    SetAlarm,
    Speak,
    StopVoice,
)
from speller_runtime.spelling.news import NewsQueue
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Line
from speller_runtime.spelling.sounds import HeadphoneOptions
from speller_runtime.spelling.spoken_pages import pages_for


class DeviceState:
    """The patient in use, their editor and the settings, kept in step with sound and disk."""

    patient: Patient

    def __init__(
        self,
        presenter: Presenter,
        edges: Edges,
        settings: Settings,
        catalogue: Catalogue,
        patient: Patient,
    ) -> None:
        self.presenter = presenter
        self.senses = presenter.senses
        self.senses.headphones = edges.headphones
        self.edges = edges
        self.settings = settings
        self.catalogue = catalogue
        self.reminders = Reminders(self.senses, edges.alarm.remind)
        self.shutting_down = False
        self.accepted_advice = ""  # the advice on a poor electrode that was accepted unmended
        self.input_on_trial = ""  # it stands in for the switch's, while that is being set up
        self._unconfirmed_way: UnconfirmedWay | None = None
        # Until it has had a model or a switch, a device is being set up, and nobody relies on it.
        self.in_use = edges.stores.patients.had_a_model
        self.adaptation = AdaptationKeeper(edges, patient.adaptation)
        self.switch = SwitchKeeper(edges.sessions, self.adaptation, self.reminders)
        self.clock = Clock(patient.timestamps, edges.unix_seconds)
        self._keep_outside_for(patient)
        self._set_up_for(patient)
        self.reminders.response.ask()
        self._tend_switch()

    @property
    def line(self) -> Line:
        return self.editor.line_for_the_room

    @property
    def phones(self) -> Phones:
        return self.outside.phones

    @property
    def night(self) -> Night | None:
        """The night screen, if it is on."""
        return self.editor.state.pacing.night

    @property
    def owner_ids(self) -> tuple[str, ...]:
        """The IDs of the patient's present and former names, which mark their own files."""
        return self.edges.stores.phrases.held.owner_ids

    @property
    def has_model_or_switch(self) -> bool:
        return self.patient.model is not None or self.settings.switch.is_set_up

    @property
    def way_has_failed(self) -> bool:
        """Whether the patient has changed their way of spelling, and not selected in time."""
        return self._unconfirmed_way is not None and self.senses.now > self._unconfirmed_way.ends

    @property
    def sentences(self) -> list[str]:
        """All the patient's phrases, those that they have kept themselves included."""
        return [*sentences_in(self.edges.stores.phrases.in_use), *self.editor.state.own_phrases]

    def keep_phrases(self, phrases: Phrases | None) -> None:
        """Replace the patient's phrases, with the built-in ones for None."""
        store = self.edges.stores.phrases
        before = self.sentences
        store.keep(phrases)
        store.remove_recordings(before, but=self.sentences)
        self.rebuild()

    def play(self, recording: Path) -> None:
        """Play a WAV file in the room, in place of whatever is being said."""
        voice = self.edges.voice
        name = recording.stem
        voice.stop()
        voice.use(self._speech_options()._replace(recorded={name: recording}))
        voice.say(name)
        voice.use(self._speech_options())

    def keep_night(self, night: Night | None) -> None:
        self.carry_out(self.editor.keep_night(night))

    def begin_night(self) -> None:
        self.keep_night(Night(self.clock.now()))

    def tend(self) -> None:
        """Let time pass for the editor and the switch. Call it every frame."""
        self.clock.advance(self.senses.now)
        self.carry_out(self.editor.tend(self.edges.voice.speaking))
        self._results.tend()
        self.carry_out(self.outside.tend(self.editor, self.patient.name, self.in_use))
        self._tend_switch()

    def note_selections(self, n_selections: int) -> None:
        """Call it between selections. It takes back a change of way that has not worked."""
        way = self._unconfirmed_way
        if way is None:
            return
        self._unconfirmed_way = way = way._replace(n_to_come=way.n_to_come - n_selections)
        if way.n_to_come <= 0:
            self._unconfirmed_way = None
            for change in way.changes:
                self.edges.stores.settings.change(*change)
        elif self.way_has_failed:
            for change in way.changes_back:
                self.change(*change)
            self.editor.response = Text("This is your earlier way of spelling again.")

    def carry_out(self, effects: Sequence[Effect]) -> None:
        """Do what the editor has asked for, in order. Nothing here blocks."""
        for effect in effects:
            match effect:
                case Speak(text):
                    self.edges.voice.say(text)
                case Chime(text):
                    self.edges.alarm.remind(text)
                case ExportNote(number, text):
                    copying = self.edges.transfers.copy_note(number, text)
                    self._results.follow(copying, "note", of_copying_note)
                case StopVoice():
                    self.edges.voice.stop()
                case SetAlarm(call):
                    words = (self.outside.announcer.in_alarm or call.reason) if call else ""
                    self.edges.alarm.call(call is not None, words)
                case Save(state):
                    self.edges.stores.current_patient.keep_editor_state(state)
                    self._delete_unused_recordings(state.own_phrases)
                case EchoKey(key, draft_before):
                    # By ear, each key is told privately instead.
                    echo = "off" if self.senses.by_ear else self.settings.sound.echo
                    self.edges.voice.say(echo_of(key, draft_before, echo))
                case AdjustSetting(name, direction):
                    self._adjust(name, direction)
                case ChangeWay(name):
                    self._change_way(name)
                case _:
                    self.outside.carry_out(effect, self.editor)

    def change(self, section: str, name: str, value: object, saves: bool = True) -> None:
        """Change one setting, save it, and apply it."""
        self.settings = self.settings.changed(section, name, value)
        if saves:
            self.edges.stores.settings.change(section, name, value)
        if name == "language":
            self.edges.stores.phrases.use_language(self.settings.language)
            self.edges.stores.language.use(self.settings)
        if name in ("paradigm", "use"):
            self._unconfirmed_way = None
        if name in ("language", "paradigm", "use", "input"):
            self.rebuild()
        elif section == "sound":
            self._configure_voice()

    def try_headphones(self, output: str | None) -> None:
        """Speak on this output until further notice. None goes back to the one in the settings."""
        sound = self.settings.sound
        is_needed = self.senses.by_ear or output is not None
        name = sound.headphones if output is None else output
        self.edges.headphones.use(HeadphoneOptions(name, self.language, sound.volume, is_needed))

    def choose_language(self, language: str) -> None:
        for change in self.settings.changes_for(language):
            self.change(*change)

    def is_for_another_paradigm(self, model: Model | None) -> bool:
        """Whether the model is for another paradigm than the chosen one, which then gives way."""
        chosen = self.settings.spelling.paradigm.strip().casefold()
        made_for = model.paradigm if model and model.paradigm in self.catalogue.names() else None
        return bool(chosen and made_for) and calibrated_as(made_for) != calibrated_as(chosen)

    def catch_up(self) -> None:
        """Rebuild the editor if the stores have loaded new words, phrases or voices."""
        if any(map(operator.is_not, self._in_the_stores(), self._built_from)):
            self.rebuild()

    def begin_scoring(
        self, kind: SessionKind, model: Model, info: StreamInfo, rule: Stopping
    ) -> Decoder:
        """Start a session in which flashes are scored, and return its decoder."""
        self._tend_switch()
        decoder = self.adaptation.begin(model, info, self.paradigm.timing)
        self.edges.sessions.begin(kind, self.patient, info, rule, self.paradigm, decoder)
        return decoder

    def end_scoring(self) -> None:
        """End any session, and save what was learnt in it."""
        self._tend_switch()
        self.edges.sessions.end()
        self.adaptation.end()

    def leave_unfinished(self, calibration: UnfinishedCalibration | None) -> None:
        """Save which calibration can be resumed. None means that there is none."""
        self.patient = self.patient._replace(unfinished=calibration)
        self.edges.stores.current_patient.keep_unfinished(calibration)

    def switch_to(self, patient: Patient, afresh: bool = False) -> None:
        """Put a patient in use. `afresh` discards the last one's state, after their deletion."""
        stores = self.edges.stores
        # The first model that bears a name is taken to be for the patient who had none.
        is_named_now = not (afresh or self.patient.name)
        is_same = patient.name.casefold() == self.patient.name.casefold()
        if is_same and not afresh:
            # The editor state and the calibration in memory are newer than those on disk.
            patient = patient._replace(
                editor_state=self.editor.state, unfinished=self.patient.unfinished
            )
        else:
            if not afresh:
                # Their undo would otherwise stay on the disk for as long as they are away.
                self.carry_out(self.editor.end_undo())
                stores.current_patient.keep_preferences(self.settings)
            self.edges.voice.stop()  # what it is saying is the last patient's
            self.clock = Clock(patient.timestamps, self.edges.unix_seconds)
            self.reminders.silence(0)
            self.adaptation = AdaptationKeeper(self.edges, patient.adaptation)
            self.switch = SwitchKeeper(self.edges.sessions, self.adaptation, self.reminders)
            self.reminders.switch.forget()
            self._unconfirmed_way = None
            former = self.outside
            self._keep_outside_for(patient)
            self.outside.take_over_from(former)
        self._end_reading_aloud()
        self.reminders.forget_evidence()  # the model is another, if not the patient
        stores.patients.use(patient.name)
        stores.phrases.use(patient.phrases)
        self._set_up_for(patient)
        if afresh or not is_same:
            self.keep_night(None)  # it would be from when they were last in use
        if patient.preferences and not is_same:
            for change in patient.preferences.changes_to(self.settings):
                self.change(*change)
        elif afresh or not is_same:
            if is_own_words(self.settings.spelling.language):
                self.choose_language(self.language.code)
            if owner_id_in(self.settings.sound.voice):  # they may bear its owner's former name
                self.change("sound", "voice", "")
            if self.settings.switch.use and not (is_named_now and patient.model):
                self.change("switch", "use", "")

    def rebuild(self) -> None:
        """Make a new editor, after the paradigm, the language or the phrases have changed."""
        model = self.patient.model
        request = self.editor.request
        self._end_reading_aloud()
        self._set_up_for(self.patient._replace(editor_state=self.editor.state))
        self.editor.request = request
        if self.patient.model is not model:
            self.reminders.forget_evidence()

    def _end_reading_aloud(self) -> None:
        """Stop any reading of a note, since a new editor would have no key for that."""
        if self.editor.is_reading_aloud and not self.editor.calling:
            self.edges.voice.stop()

    def _set_up_for(self, patient: Patient) -> None:
        """Choose the paradigm, and build the editor and the voice, for this patient."""
        custom = CUSTOM if self.catalogue.usual == CUSTOM else ""
        chosen = self.settings.spelling.paradigm.strip().casefold() or custom
        self.patient = patient = with_model_for(patient, chosen, self.catalogue)
        self.in_use = self.in_use or self.has_model_or_switch
        self.notices = list(patient.notices)
        if patient.model and not patient.model.expected.usable:
            self.notices.append(joined(patient.model.expected.in_words(), Text("Calibrate again.")))
        self.language = language = self.settings.language
        paradigm, notices = paradigm_for(patient.model, self.settings, self.catalogue)
        self.notices += notices
        self.paradigm = paradigm = localised(paradigm, language)
        stores = self.edges.stores
        self._built_from = self._in_the_stores()
        vocabulary = stores.language.vocabulary
        self.senses.by_ear = paradigm.stimulus == SPOKEN
        self._ways = ways_of(patient, self.settings, self.catalogue, paradigm.name)
        way_keys = [way.key for way in self._ways]
        pages = pages_for(paradigm, stores.phrases.in_use, vocabulary, language, way_keys)
        saved = patient.editor_state
        self._own_phrases = saved.own_phrases
        outside = self.outside.offer_for(patient.name)
        self.editor = Editor(
            pages, saved, vocabulary, self.edges.background, self.clock, patient.name, outside
        )
        self.editor.news = self._results.news
        self.editor.outside.show(self.outside.mailbox)
        self._configure_voice()
        if saved.call:  # a call outlasts a power cut
            self.carry_out([SetAlarm(saved.call), Save(saved)])

    def _in_the_stores(self) -> tuple[object, ...]:
        """What the editor and the voice are built from. A store replaces each when it changes."""
        stores = self.edges.stores
        phrases = stores.phrases
        words = stores.language.vocabulary
        return words, phrases.in_use, phrases.held, stores.voices.installed, stores.outside.settings

    def _keep_outside_for(self, patient: Patient) -> None:
        """Begin afresh with the jobs, the news and the phones, which are each one patient's."""
        self._results = Results(NewsQueue(self.clock))
        self.outside = OutsideKeeper(
            self.edges, self.senses, self.reminders, self.clock, self._results, patient.mailbox
        )

    def _delete_unused_recordings(self, own_phrases: tuple[str, ...]) -> None:
        """Delete the recording of any that has gone from the patient's own phrases."""
        if own_phrases != self._own_phrases:
            self.edges.stores.phrases.remove_recordings(self._own_phrases, but=self.sentences)
            self._own_phrases = own_phrases
            self.edges.voice.use(self._speech_options())

    def _tend_switch(self) -> None:
        settings = self.settings.switch
        self.senses.switch.pattern = settings.call if settings.is_set_up else None
        self.switch.tend(settings, self.patient.name, self.edges.today)

    def _change_way(self, name: str) -> None:
        """Go over to another way at the patient's wish, until it proves not to work."""
        way = next(each for each in self._ways if each.key.argument == name)
        unconfirmed = UnconfirmedWay.begun(way, self.settings, self.senses.now)
        for change in way.changes:  # unsaved, so that a power cut takes it back too
            self.change(*change, saves=False)
        self._unconfirmed_way = unconfirmed
        self.editor.response = way.key.label

    def _configure_voice(self) -> None:
        installed = self.edges.stores.voices.installed
        self.options = speech_options_for(self.settings, installed, self.owner_ids)
        self.edges.voice.use(self._speech_options())
        self.try_headphones(None)

    def _speech_options(self) -> SpeechOptions:
        recorded = self.edges.stores.phrases.recorded(self.sentences)
        return self.options._replace(fixed=self.editor.pages.fixed_sentences(), recorded=recorded)

    def _adjust(self, name: str, direction: str) -> None:
        """Move a setting by a step for the patient, and tell them its new value."""
        dial = DIALS[name]
        self.change(dial.section, name, dial.stepped(self.settings, direction))
        words = with_label(dial.title, dial.in_words(self.settings))
        if name == "volume":
            self.edges.voice.say(words)
        self.editor.response = words
