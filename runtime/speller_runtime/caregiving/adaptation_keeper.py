"""Carrying the decoder's adaptation from one session to the next, and keeping the days' trend."""

from dataclasses import replace
from typing import NamedTuple

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.decoding.adaptation.state import AdaptationState, fingerprint
from speller_models.decoding.decoder import Decoder
from speller_models.wording import Text, decimal, joined, percent
from speller_runtime.caregiving.edges import Edges
from speller_runtime.caregiving.patient import AdaptationRecord, AnswerRecord, SwitchRecord
from speller_runtime.paradigms.paradigm import Timing
from speller_runtime.recordings.trend import WORTH_CALIBRATING, verdict, with_selection
from speller_runtime.text.dates import day_and_month

_MOST_STATES = 3  # so that another headset, or the earlier model, takes up where it left off
_SAVING_SECONDS = 300.0  # the least time between saves, to spare the SD card
_SHOWN_DAYS = 4
# Advice to recalibrate is shown as spelling starts, when a caregiver is there. Showing it any
# longer would hide the patient's own prompts.
_ADVISING_SECONDS = 60.0


class _Session(NamedTuple):
    """The decoder in use, with what is needed to save its state and count its selections."""

    decoder: Decoder
    model: str  # its fingerprint
    key: str  # under which the decoder's state is saved
    timing: Timing


class AdaptationKeeper:
    """Makes one patient's decoders from their saved state, and saves what each one finds."""

    def __init__(self, edges: Edges, record: AdaptationRecord) -> None:
        self.record = record
        self.advice = ""  # for the screen, if a new calibration would help
        self._edges = edges
        self._session: _Session | None = None
        self._unsaved = False
        self._next_save = 0.0
        self._began = 0.0

    def state_for(self, model: Model, info: StreamInfo) -> AdaptationState:
        """The saved state for this model and amplifier, or the initial one."""
        state = self.record.states.get(_key(model, info))
        return state if state and state.belongs_to(model) else AdaptationState.initial(model)

    def begin(self, model: Model, info: StreamInfo, timing: Timing) -> Decoder:
        """End any session, and return the decoder for a new one."""
        self.end()
        decoder = Decoder(model.likelihood, self.state_for(model, info), self._edges.trainer.run)
        self._session = _Session(decoder, fingerprint(model), _key(model, info), timing)
        worth_it = verdict(self.record.days, fingerprint(model)) == WORTH_CALIBRATING
        self.advice = WORTH_CALIBRATING if worth_it else ""
        self._began = 0.0
        return decoder

    def tend(self, now: float) -> None:
        """Count new selections, and save now and then. Call it after every frame."""
        self._count_selections()
        self._began = self._began or now
        if now - self._began > _ADVISING_SECONDS:
            self.advice = ""
        if self._unsaved and now >= self._next_save:
            self._next_save = now + _SAVING_SECONDS
            self._take_state()
            self._save()

    def end(self) -> None:
        """End the session, if there is one, and save what it found."""
        self._count_selections()
        self._take_state()
        if self._unsaved:
            self._save()
        self._session = None
        self.advice = ""

    def keep_switch(self, switch: SwitchRecord) -> None:
        """Have the switch's record saved with the rest."""
        if switch is not self.record.switch:
            self.record = replace(self.record, switch=switch)
            self._unsaved = True

    def keep_answers(self, answers: AnswerRecord) -> None:
        """Save the record of the check on known answers at once."""
        self.record = replace(self.record, answers=answers)
        self._save()

    def in_words(self, model: Model) -> str:
        """The last few days and the verdict on them, for the caregiver's menu."""
        days = self.record.days
        lines = [
            Text(
                "{date}: {speed} keys a minute, {share} taken back",
                date=day_and_month(day.date),
                speed=decimal(day.keys_a_minute, 1),
                share=percent(day.share_taken_back),
            )
            for day in days[-_SHOWN_DAYS:]
        ]
        return joined(*lines, verdict(days, fingerprint(model)), between="\n")

    def _count_selections(self) -> None:
        session = self._session
        while session and session.decoder.selections:
            selection = session.decoder.selections.popleft()
            seconds = selection.n_flashes * session.timing.soa + session.timing.pause
            today = self._edges.today()
            days = with_selection(self.record.days, today, session.model, selection, seconds)
            self.record = replace(self.record, days=days)
            self._unsaved = True

    def _take_state(self) -> None:
        """Put the decoder's state into the record, as the most recently used."""
        session = self._session
        if session and session.decoder.state:
            others = [pair for pair in self.record.states.items() if pair[0] != session.key]
            states = dict([*others, (session.key, session.decoder.state)][-_MOST_STATES:])
            self.record = replace(self.record, states=states)

    def _save(self) -> None:
        self._unsaved = False
        self._edges.stores.current_patient.keep_adaptation(self.record)


def _key(model: Model, info: StreamInfo) -> str:
    return f"{fingerprint(model)} {info.name}"
