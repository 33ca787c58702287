"""The troubled device, with a log of the events that the property test's invariants need."""

from typing import NamedTuple
from unittest.mock import patch

from speller_runtime.commands import wiring
from speller_runtime.paradigms.layout import Key
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Message
from tests.rigs.troubled_headset import TroubledHeadset
from tests.rigs.troubled_ward import TroubledWard

# A frame lasts as long as a flash, since a simulation's cost grows with its frames.
_FRAME_SECONDS = {"matrix": 1 / 6, "rsvp": 0.133}
PARADIGMS = tuple(_FRAME_SECONDS)


class Selected(NamedTuple):
    """A key was selected, rightly or wrongly."""

    key: Key
    before: Message
    after: Message
    starts_call: bool
    stops_call: bool
    state: EditorState  # after it


class Voiced(NamedTuple):
    """A text was to be spoken. It may be the patient's, an echo, a reminder or an instruction."""

    text: str


class PhrasesEdited(NamedTuple):
    """A caregiver changed the phrases that the patient has kept."""

    own_phrases: tuple[str, ...]


class PatientChosen(NamedTuple):
    """A patient was put in use, or the same one was given another model."""

    name: str
    has_model: bool


class PatientDeleted(NamedTuple):
    name: str


class ObservedWard(TroubledWard):
    """A `TroubledWard` with a `TroubledHeadset`, from one switching on until it is switched off.

    `events` holds what has happened since the last frame, and whoever reads it clears it.
    `true_time` is in seconds, and begins at `switched_on_at`. The device is told it only if it
    `knows_the_date`.
    """

    def __init__(self, folder, model, strength, seed, switched_on_at, knows_the_date):
        self.events = []
        self.frame_seconds = _FRAME_SECONDS[model.paradigm]

        def calendar_time():
            return self.true_time if knows_the_date else None

        with patch.object(wiring, "trusted_unix_seconds", calendar_time):
            super().__init__(folder, model, seed=seed, headset=TroubledHeadset(seed, strength))
        self.loop.virtual.frame_seconds = self.frame_seconds
        self.started = self.now
        self._switched_on_at = switched_on_at
        for owner, name, log in (
            (Editor, "press", self._logging_selections),
            (Editor, "keep_phrases", self._logging_edits),
            (self.edges.voice, "say", self._logging_speech),
            (self.edges.alarm, "remind", self._logging_speech),
            (self.state, "switch_to", self._logging_choices),
            (self.edges.stores.patients, "delete", self._logging_deletions),
        ):
            self._patches.enter_context(patch.object(owner, name, log(getattr(owner, name))))

    @property
    def true_time(self):
        return self._switched_on_at + self.now - self.started

    def run(self, until):
        super().run(until)
        # The last frame of a run reads no EEG. With frames this long, that could pass for a stall.
        self.loop.pipeline.step(self.now)

    def _logging_selections(self, press):
        def logged(editor, key, pace=None):
            before = editor.message
            was_calling = editor.calling
            effects = press(editor, key, pace)
            starts_call = editor.calling and not was_calling
            stops_call = was_calling and not editor.calling
            after = editor.message
            self.events.append(Selected(key, before, after, starts_call, stops_call, editor.state))
            return effects

        return logged

    def _logging_edits(self, keep_phrases):
        def logged(editor, own_phrases):
            self.events.append(PhrasesEdited(own_phrases))
            return keep_phrases(editor, own_phrases)

        return logged

    def _logging_speech(self, say):
        def logged(text):
            self.events.append(Voiced(text))
            say(text)

        return logged

    def _logging_choices(self, switch_to):
        def logged(patient, afresh=False):
            self.events.append(PatientChosen(patient.name, patient.model is not None))
            switch_to(patient, afresh)

        return logged

    def _logging_deletions(self, delete):
        def logged(name):
            def note_success(job):
                if not (job.cancelled() or job.exception()):
                    self.events.append(PatientDeleted(name))

            job = delete(name)
            job.add_done_callback(note_success)
            return job

        return logged
