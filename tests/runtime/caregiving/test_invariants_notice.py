"""Each invariant of the property test fails when the product is broken on purpose."""

from dataclasses import replace

import pytest

from speller_runtime.caregiving import messages
from speller_runtime.caregiving.response_check import ResponseCheck
from speller_runtime.caregiving.signal_watch import SignalWatch
from speller_runtime.paradigms.layout import Action
from speller_runtime.spelling import editor, shown_text
from speller_runtime.spelling.after_speech import AfterSpeech
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.history_keeper import HistoryKeeper
from speller_runtime.spelling.history_keys import HistoryKeys
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.remarks import Remarks
from speller_runtime.spelling.suggestions import Suggestions
from speller_runtime.storage.saving import Saver
from tests.rigs.anything_happens import scripted

pytestmark = pytest.mark.long


@pytest.fixture
def state(model):
    with scripted(model) as state:
        yield state


def fails(words):
    return pytest.raises(AssertionError, match=words)


def do_nothing(*arguments):
    pass


def test_a_cap_that_is_off_unnoticed(state, monkeypatch):
    monkeypatch.setattr(SignalWatch, "obstacle", lambda self, resting: "")
    state.patient_types("AT")
    with fails("Nobody was told at the page"):
        state.cap_comes_off((3, 0))


def test_a_help_key_that_does_nothing(state, monkeypatch):
    monkeypatch.setattr(Editor, "changes_call", lambda self, key: False)
    with fails("Cut off in silence"):
        state.patient_wants_help(after=0, mended=False)


def test_a_start_that_asks_for_no_selection(state, monkeypatch):
    monkeypatch.setattr(ResponseCheck, "ask", do_nothing)
    state.response_fades(share=0)
    state.power_is_cut(headset_on=True)
    with fails("the cap is unchecked"):
        state.everybody_walks_away(share=0.5)


def test_an_hour_without_a_selection_that_is_not_told(state, monkeypatch):
    monkeypatch.setattr(ResponseCheck, "_pass_day", do_nothing)
    state.patient_types("AT")
    state.response_fades(share=0)
    state.longest_absence = 4000
    with fails("an hour without a selection"):
        state.everybody_walks_away(share=1)


def test_a_call_that_nobody_wanted(state, monkeypatch):
    def press_help(self, trial, paradigm, unlit):
        self._carry_out(self._editor.press(trial.layout.keys[trial.layout.names.index("help")]))
        yield unlit

    monkeypatch.setattr(FreeSpelling, "_choose", press_help)
    with fails("Nobody wanted the call"):
        state.flashes_leak()


def test_a_change_of_patient_that_a_full_disk_drops(state, monkeypatch):
    flush = Saver.flush

    def try_once(self, path=None):
        try:
            flush(self, path)
        finally:
            self._pending.clear()

    monkeypatch.setattr(Saver, "flush", try_once)
    with fails("The restart loaded '' in place of 'Cy'"):
        state.caregiver_changes_the_patient(full_disk=True, restart=True)


def test_a_call_that_gives_earlier_words_as_its_reason(state, monkeypatch):
    state.patient_speaks("yes")
    state.patient_types("A")
    monkeypatch.setattr(editor, "Call", lambda reason, time: Call("Yes", time))
    with fails("Not its own reason"):
        state.patient_wants_help(after=0, mended=False)


def test_a_call_that_leaves_earlier_words_on_show(state, monkeypatch):
    monkeypatch.setattr(Remarks, "show_call", lambda self, call: setattr(self, "_call", call))
    state.patient_speaks("yes")
    with fails("Said before the call"):
        state.patient_wants_help(after=0, mended=False)


def test_an_answered_call_that_stays_on_show(state, monkeypatch):
    monkeypatch.setattr(Remarks, "note_answer", do_nothing)
    state.patient_wants_help(after=0, mended=False)
    state.caregiver_answers_any_call()
    with fails("Answered long ago"):
        state.the_headset_comes_off_for_the_night(share=0.2, silenced=False)


def test_an_age_that_leaves_out_the_time_switched_off(state, monkeypatch):
    age_of = Clock.age_of
    monkeypatch.setattr(Clock, "age_of", lambda *both: age_of(*both)._replace(exact=True))
    state.patient_speaks("yes")
    with fails("Wrong age"):
        state.power_is_cut(headset_on=True)


def test_words_that_never_reach_the_voice(state, monkeypatch):
    monkeypatch.setattr(editor, "Speak", lambda text: editor.StopVoice())
    with fails("Unspoken or deleted: Remark"):
        state.patient_speaks("yes")


def test_a_banner_that_waits_for_the_headset(state, monkeypatch):
    monkeypatch.setattr(AfterSpeech, "is_news", True)
    state.ward.selects("yes")
    with fails("Stale"):
        state.headset_comes_and_goes(on=10, off=40, times=1)


def test_a_hidden_draft_that_shows(state, monkeypatch):
    monkeypatch.setattr(shown_text, "masked", lambda text: text)
    state.patient_hides_or_shows_the_draft()
    with fails("The line shows 'A' in place of '•'"):
        state.patient_types("AT")


def test_a_draft_that_a_power_cut_loses(state, monkeypatch):
    monkeypatch.setattr(Saver, "save", do_nothing)
    state.patient_types("A")
    with fails("became Draft"):
        state.power_is_cut(headset_on=True)


@pytest.fixture
def erased_text_is_kept(state, monkeypatch):
    """The patient has cleared QT, and the product has put that into the history."""
    message_after = HistoryKeeper.message_after

    def keeping(self, key, speech, before, *rest):
        if key.action is Action.CLEAR:
            kept = editor.Utterance(before.writing.draft.text, self._clock.now())
            return replace(Message(), entries=(kept,))
        return message_after(self, key, speech, before, *rest)

    monkeypatch.setattr(HistoryKeeper, "message_after", keeping)
    state.patient_types("QT")
    state.patient_erases("confirm")


@pytest.mark.usefixtures("erased_text_is_kept")
def test_erased_text_on_a_key(state):
    with fails("Unspoken or deleted: Key"):
        state.patient_speaks("earlier")


@pytest.mark.usefixtures("erased_text_is_kept")
def test_erased_text_among_the_messages(state):
    with fails("Wrongly titled 'Said just now"):
        state.caregiver_reads_the_messages(n_pages=1)


def test_a_deleted_entry_that_stays_on_show(state, monkeypatch):
    monkeypatch.setattr(Remarks, "forget", do_nothing)
    state.patient_types("A")
    state.patient_speaks("speak")
    with fails("Unspoken or deleted: Remark"):
        state.patient_deletes_an_entry("entry1")


def test_a_deleted_entry_that_is_still_suggested(model, monkeypatch):
    with scripted(model, spelling={"language": "en"}) as state:
        monkeypatch.setattr(Suggestions, "relearn", do_nothing)
        state.patient_deletes_an_entry("unsure")
        with fails("Learnt from unspoken or deleted text"):
            state.patient_types("QZ")


def test_old_text_on_a_key_with_no_mark(state, monkeypatch):
    monkeypatch.setattr(HistoryKeys, "label_of", lambda self, text: text)
    with fails("Unspoken or deleted: Key"):
        state.patient_speaks("earlier")


def test_a_reading_that_silences_without_being_asked_to(state, monkeypatch):
    def always(dialogs):
        yield from ()
        return True

    monkeypatch.setattr(messages, "_wants_silence", always)
    with fails("Silenced for longer than anybody chose"):
        state.caregiver_reads_the_messages(n_pages=1)


def test_old_text_that_is_titled_as_said(state, monkeypatch):
    monkeypatch.setattr(messages, "_title_of", lambda entry, state: "Said some time ago")
    with fails("Wrongly titled"):
        state.caregiver_reads_the_messages(n_pages=1)
