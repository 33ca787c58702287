"""A caregiver's question, answered by yes, no or no answer, once the patient has passed a check."""

from dataclasses import replace
from typing import NamedTuple, TypeVar, cast

from speller_models.decoding.adaptation.state import fingerprint
from speller_models.decoding.stopping import Stopping
from speller_models.wording import Text, joined
from speller_runtime.caregiving.adaptation_keeper import AdaptationKeeper
from speller_runtime.caregiving.cued_runs import stoppable
from speller_runtime.caregiving.dialogs import PATIENCE_SECONDS, Dialogs, Dismissed
from speller_runtime.caregiving.patient import AnswerRecord
from speller_runtime.caregiving.patient_spelling import PatientSpelling
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.answer_check import AnswerCheck, KnownQuestion
from speller_runtime.spelling.scene import Flow, Notice, only_while
from speller_runtime.spelling.sounds import Sound

_Result = TypeVar("_Result")
TITLE = Text("Ask a question")
RULE = Stopping(sequences=20)  # whatever speed the patient types at
_SITTING_SECONDS = 3600.0
_MOST_FAILED_SITTINGS = 2  # in a row. The full check must then be passed again
_ANSWER_NOW = Text("Answer the question now.")
_NOT_FOR_CONSENT = Text("This is not fit for decisions on treatment or consent.")
_NO_ANSWER = Text("No answer")
_YES = Text("The answer is YES")
_NO = Text("The answer is NO")


def can_be_asked(state: DeviceState) -> bool:
    """Whether the patient's first page is yes and no, and they have something to select with."""
    return state.has_model_or_switch and state.paradigm.layout.name == "yes-no"


class _Sitting(NamedTuple):
    """All that must stay the same for a brief check to hold."""

    patient: AdaptationKeeper
    model: str  # its fingerprint, if there is one
    means: str  # the paradigm, and what selects in it
    n_fittings: int  # of the cap


class Questions:
    """The menu's flow for asking questions. It remembers that a sitting's check was passed."""

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs
        self._checked: _Sitting | None = None
        self._sitting_ends = 0.0

    def flow(self) -> Flow[None]:
        self._spelling = PatientSpelling(self._state, RULE)
        yield from stoppable(self._state, self._spelling.await_a_way())
        self._means = self._spelling.means
        if self._is_checked() or (yield from self._check()):
            yield from self._ask_until_done()

    def _is_checked(self) -> bool:
        return self._state.senses.now < self._sitting_ends and self._checked == self._sitting()

    def _sitting(self) -> _Sitting:
        state = self._state
        model = fingerprint(state.patient.model) if state.patient.model else ""
        n_fittings = state.reminders.response.n_asks
        return _Sitting(state.adaptation, model, self._spelling.means, n_fittings)

    def _shown(self, dialog: Flow[_Result]) -> Flow[_Result]:
        """A dialog, with no reminders, since the caregiver is at the bed. A call ends it all."""
        state = self._state
        with state.reminders.silenced(PATIENCE_SECONDS):
            result = yield from only_while(lambda: not state.editor.calling, dialog)
        if state.editor.calling:
            raise Dismissed
        return cast(_Result, result)

    def _check(self) -> Flow[bool]:
        """Offer the full check, or the brief one if that has been passed. Return the result."""
        state = self._state
        record = state.adaptation.record.answers
        is_brief = self._means in record.passed_with
        length = (
            Text("It takes about 2 minutes.") if is_brief else Text("It takes 10 to 20 minutes.")
        )
        detail = Text("First the speller asks some questions whose answers it knows.")
        title = Text("Check the answers?")
        offer = self._dialogs.confirm(title, joined(detail, length), Text("Start"))
        if not (yield from self._shown(offer)):
            return False
        check = AnswerCheck.brief() if is_brief else AnswerCheck.full(record.n_tries)
        if not is_brief:  # a try that is broken off counts too, or the bound would not hold
            state.adaptation.keep_answers(self._after(record, is_brief, passed=False))
        while not check.is_over:
            question = KnownQuestion.drawn(state.presenter.rng)
            check.add(question, (yield from self._answer_to(question.text)))
        state.adaptation.keep_answers(self._after(record, is_brief, check.is_passed))
        if check.is_passed:
            self._checked = self._sitting()
            self._sitting_ends = state.senses.now + _SITTING_SECONDS
            return True
        score = Text("{right} of {all} right", right=check.n_right, all=check.n_asked)
        advice = Text(
            "That does not show that the patient cannot understand. Let them rest, check the cap "
            "and try on another day."
        )
        title = Text("The answers cannot be trusted now")
        yield from self._shown(self._dialogs.tell(title, joined(score, advice, between="\n")))
        return False

    def _after(self, record: AnswerRecord, is_brief: bool, passed: bool) -> AnswerRecord:
        """The record after one more try."""
        others = tuple(each for each in record.passed_with if each != self._means)
        n_failed = 0 if passed or not is_brief else record.n_failed_sittings + 1
        stands = passed or (is_brief and n_failed < _MOST_FAILED_SITTINGS)
        return replace(
            record,
            n_tries=record.n_tries + (not is_brief),
            passed_with=(*others, self._means) if stands else others,
            n_failed_sittings=n_failed if stands else 0,
        )

    def _ask_until_done(self) -> Flow[None]:
        detail = Text("Ask aloud one question that yes or no answers. Then touch a button.")
        detail = joined(detail, _NOT_FOR_CONSENT, between="\n")
        buttons = [Text("Done"), Text("Important: ask it both ways"), Text("Get the answer")]
        while self._is_checked():
            asking = self._dialogs.ask(TITLE, buttons, detail, 2, guarded=True)
            chosen = yield from self._shown(asking)
            if not chosen:
                return
            answer = yield from self._answer_to(_ANSWER_NOW)
            if chosen == 1 and answer is not None:
                answer = yield from self._if_reversed(answer)
            yield from self._tell(answer if self._is_checked() else None, both_ways=chosen == 1)

    def _if_reversed(self, first: bool) -> Flow[bool | None]:
        """The first answer, if the opposite question gets the opposite one.

        The first is not shown meanwhile, so that it cannot colour the asking.
        """
        detail = Text(
            "Ask the opposite aloud. After “Do you want the window open?”, ask “Do you want the "
            "window shut?”"
        )
        title = Text("Now the other way round")
        if not (yield from self._shown(self._dialogs.step(title, detail, Text("Get the answer")))):
            return None
        second = yield from self._answer_to(_ANSWER_NOW)
        return first if second is (not first) else None

    def _tell(self, answer: bool | None, both_ways: bool) -> Flow[None]:
        title = _NO_ANSWER if answer is None else _YES if answer else _NO
        if answer is None:
            detail = Text("That means neither yes nor no. Ask again, or later.")
        elif both_ways:
            detail = Text("That is for your first question. The opposite one agreed with it.")
        else:
            detail = Text("It can be wrong. If it matters, ask it both ways.")
        if self._state.senses.by_ear:
            self._state.senses.headphones.say([Sound(title)])
        yield from self._shown(self._dialogs.tell(title, detail))

    def _answer_to(self, question: Text) -> Flow[bool | None]:
        """Raises Dismissed at a touch, a call for help or a fault, whose own screen then shows."""
        state = self._state
        if not state.senses.by_ear:
            state.edges.voice.say(question)
            while state.edges.voice.speaking:
                yield Notice(question, "", state.line)
        answer = yield from stoppable(state, self._spelling.answer(question))
        if state.editor.calling or not self._spelling.can_select:
            raise Dismissed
        return answer if self._spelling.means == self._means else None
