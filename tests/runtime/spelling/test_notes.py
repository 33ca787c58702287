"""Notes: kept apart from conversation, resumed, read back, and put on a stick."""

import shutil
from itertools import pairwise

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import EchoKey, ExportNote, StopVoice
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.note_pages import READ_ALOUD
from speller_runtime.spelling.notebook import LONGEST_NOTE, MOST_NOTES, Note, Notebook
from speller_runtime.spelling.scene import Keyboard, Line
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.desk import Desk
from tests.rigs.letter import LETTER, write_letter

TEXT = "DEAR BO, I AM WELL. " * 12 + "GOODBYE."


def with_notes(*texts, open_number=1):
    notes = tuple(Note(number, Draft(text)) for number, text in enumerate(texts, start=1))
    return EditorState(notebook=Notebook(notes, open_number))


def desk_with(*texts, open_number=1, vocabulary=None, paradigm="matrix"):
    desk = Desk(paradigm=paradigm, vocabulary=vocabulary)
    state = with_notes(*texts, open_number=open_number)
    desk.editor = Editor(desk.editor.pages, state, vocabulary, clock=desk.clock)
    return desk


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp", "keypad-rowcol", "listening"])
def test_a_typed_request_leaves_the_note_and_its_cursor_and_the_note_leaves_the_message(paradigm):
    desk = Desk("WAT", paradigm=paradigm)
    desk.finds("new-note")
    desk.types("HI BO")
    desk.picks(1)
    desk.finds("insert")
    draft = desk.editor.message.draft
    desk.finds("yes put-aside")
    desk.types("ER")
    desk.finds("speak note1")
    assert (desk.said, desk.editor.message.history) == (["Yes", "Water"], ("Water",))
    assert (desk.editor.message.draft, desk.editor.line.heading) == (draft, "Note 1")


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp", "keyboard-18"])
def test_no_single_key_speaks_or_wipes_a_note(paradigm):
    for page in ("main", "more"):
        for place in range(len(desk_with(TEXT, paradigm=paradigm).labels(page))):
            desk = desk_with(TEXT, paradigm=paradigm)
            desk.record(desk.editor.press(desk.editor.layout(page).keys[place]))
            assert "Bo" not in "".join(desk.said).title()
            assert desk.editor.state.notebook.notes[0].draft.text.startswith(TEXT[:200])


@pytest.mark.parametrize("by_switch", [False, True])
def test_what_is_typed_during_a_call_is_for_the_room_and_not_for_the_note(by_switch):
    desk = desk_with(TEXT)
    desk.press("more edit")
    desk.record(desk.editor.call()) if by_switch else desk.press("help")
    desk.press("A I R speak")
    assert desk.said == ["Air"]
    assert desk.kept[-1].notebook == with_notes(TEXT, open_number=0).notebook


def test_a_note_that_is_read_aloud_is_not_kept_as_said_and_stopping_it_takes_nothing_back():
    desk = desk_with("HELP. " + TEXT)
    desk.finds("topic2 phrase1 read-aloud")
    assert desk.said == ["Thank you"]
    desk.press("confirm")
    assert desk.said[-1].startswith("Help. Dear")
    assert not desk.editor.offers_call
    said = desk.editor.message.entries, desk.editor.message.said
    desk.press("stop-voice")
    assert (desk.editor.message.entries, desk.editor.message.said) == said
    assert desk.editor.message.history == (said[1],)


@pytest.mark.parametrize("key", ["back", "more", "help"])
def test_leaving_the_page_that_can_stop_a_notes_reading_stops_it(key):
    desk = desk_with(TEXT)
    desk.finds("read-aloud confirm")
    assert StopVoice() not in desk.effects
    desk.press(key)
    assert StopVoice() in desk.effects


@pytest.mark.parametrize("patient", [None, "", "Bo"])
def test_a_notes_reading_ends_with_the_editor_that_could_stop_it(switch_on, data, patient):
    PatientFolder(data, "").save_editor_state(with_notes(TEXT * 9))
    ward = switch_on()
    ward.seconds_a_character = 0.07
    ward.person.attending = False
    state = ward.state
    state.carry_out(state.editor.press(READ_ALOUD))
    ward.wait(2)
    assert ward.edges.voice.reading
    state.rebuild() if patient is None else state.switch_to(PatientFolder(data, patient).load())
    ward.wait(2)
    assert not ward.edges.voice.reading


def test_a_key_that_a_held_switch_selected_is_taken_back_from_the_note_and_not_the_message():
    desk = Desk("WAT", paradigm="matrix")
    desk.finds("new-note H I")
    editor = desk.editor
    before = editor.snapshot()
    desk.press("X")
    editor.call()
    editor.take_back(before)
    assert (editor.calling, editor.line, desk.text) == (True, Line("Wat"), "WAT")
    assert editor.state.notebook == with_notes("HI", open_number=0).notebook


def test_a_note_is_not_echoed_suggested_in_conversation_or_kept_as_a_phrase():
    desk = desk_with("I WANT A DIVORCE. " * 2, vocabulary=open_language("en"))
    desk.finds("A _ keep-phrase")
    assert not [effect for effect in desk.effects if isinstance(effect, EchoKey)]
    assert desk.editor.state.own_phrases == ()
    desk.finds("put-aside")
    desk.types("I WANT A ")
    assert "divorce" not in " ".join(desk.labels())
    assert [effect for effect in desk.effects if isinstance(effect, EchoKey)]


def test_at_rest_and_on_the_caregivers_screens_an_open_note_is_only_named(switch_on, data):
    desk = desk_with("MY WILL")
    desk.finds("rest")
    assert desk.editor.line == Line(heading="Note 1")
    PatientFolder(data, "").save_editor_state(with_notes("MY WILL"))
    ward = switch_on()
    ward.menu()
    ward.sees("Menu")
    assert ward.scene.line == Line(heading="Note 1")


def test_no_key_removes_a_long_note_that_has_no_full_stops():
    desk = desk_with("AND SO ON " * 9)
    desk.finds("edit pick1")
    assert "remove" in desk.editor.layout().names
    assert "remove-sentence" not in desk.editor.layout().names


def test_by_ear_a_sentence_can_be_ended():
    desk = Desk("HI", paradigm="listening")
    desk.finds("period _ B O question speak")
    assert desk.said == ["Hi. Bo?"]


def test_where_notes_come_one_at_a_time_none_changes_its_page_when_another_is_deleted():
    desk = desk_with(*[TEXT] * 8, paradigm="rsvp")
    second_page = desk.editor.layout("notes+").names
    desk.finds("delete-note confirm")
    assert desk.editor.layout("notes+").names == second_page


def test_the_pages_of_a_note_hold_all_of_it_and_lead_to_correcting_where_they_are():
    desk = desk_with(TEXT)
    desk.finds("read-pages")
    pages = [desk.editor.pending_page]
    while "page-after" in desk.editor.layout().names:
        desk.press("page-after")
        pages.append(desk.editor.pending_page)
    assert (" ".join(pages).upper(), desk.said) == (TEXT, [])
    assert desk.editor.prompt == "Page 3 of 3"
    desk.press("page-before edit-here")
    assert desk.editor.message.draft.after.upper() == " ".join(pages[1:]).upper()


def test_a_note_leaves_only_after_a_question():
    desk = desk_with("I AM WELL")
    desk.finds("export keep export")
    assert not [effect for effect in desk.effects if isinstance(effect, ExportNote)]
    desk.press("confirm")
    assert ExportNote(1, "I am well") in desk.effects


def test_a_deleted_note_leaves_no_trace_and_moves_no_other_notes_key():
    desk = desk_with("QUOKKA QUOKKA QUOKKA", "TEA ", open_number=2, vocabulary=open_language("en"))

    def cell_of_the_second():
        layout = desk.editor.layout("notes")
        return layout.cells[layout.names.index("note2")]

    cell = cell_of_the_second()
    desk.press("Q U O")
    assert "QUOKKA" in " ".join(desk.labels()).upper()
    desk.finds("note1 A delete-note confirm note2")
    assert "QUOKKA" not in f"{desk.kept[-1]} {desk.labels()} {desk.labels('notes')}".upper()
    assert cell_of_the_second() == cell


def test_a_note_that_was_left_empty_is_not_kept():
    desk = Desk(paradigm="matrix")
    desk.finds("new-note put-aside")
    assert desk.kept[-1] == EditorState()


def test_the_limits_are_told_or_shown_and_lose_nothing():
    desk = desk_with(full := "A" * LONGEST_NOTE)
    desk.press("B")
    assert (desk.text, desk.editor.prompt) == (full, "This text is full. Go on in a new note.")
    desk = desk_with(*"A" * MOST_NOTES, open_number=0)
    assert "new-note" not in desk.editor.layout("notes").names
    desk.finds(f"note{MOST_NOTES}")
    assert desk.editor.line.heading == f"Note {MOST_NOTES}"


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp"])
def test_reading_page_by_page_shows_every_word_and_keeps_help_near(switch_on, data, paradigm):
    text = "UNFORTUNATELY EVERYTHING " * 20
    PatientFolder(data, "").save_editor_state(with_notes(text))
    ward = switch_on(f'[spelling]\nparadigm = "{paradigm}"')
    ward.person.text = text
    ward.headset.strength = 4.0  # after a wrong selection, their errands would lead nowhere
    ward.loop.virtual.frame_seconds = 1 / 30
    ward.passes_the_check()
    ward.selects("note")
    banners, flashes = [""], [ward.now]

    def watch(scene, now):
        flashes.extend([now] * bool(scene.flash))
        if scene.banner not in ("", banners[-1]) and not scene.banner.startswith("Page"):
            banners.append(scene.banner)

    ward.watchers.append(watch)
    ward.selects("read-pages", "page-after", "back")
    assert set(" ".join(banners).upper().split()) == set(text.split())
    assert max(later - earlier for earlier, later in pairwise(flashes)) < 30
    assert not ward.ears.chimes


def test_without_a_stick_the_patient_is_told_and_no_later_stick_gets_the_note(switch_on, data):
    PatientFolder(data, "").save_editor_state(with_notes("MY WILL"))
    ward = switch_on()
    ward.person.text = "MY WILL"
    ward.selects("export", "confirm")
    ward.until(lambda: isinstance(ward.scene, Keyboard) and "not copied" in ward.scene.status, 10)
    (stick := data.parent / "media/sda1").mkdir(parents=True)
    ward.wait(10)
    assert not list(stick.iterdir())


@pytest.mark.long
@pytest.mark.parametrize("paradigm", ["matrix", "rsvp"])
def test_a_letter_is_written_across_a_power_cut_and_three_requests_and_opens_from_the_stick(
    switch_on, data, tmp_path, paradigm
):
    settings = f'[spelling]\nparadigm = "{paradigm}"\nlanguage = "en"'

    def cut_power(ward):
        return switch_on(settings, shutil.copytree(data, tmp_path / "after"))

    (stick := data.parent / "media/sda1").mkdir(parents=True)
    ward = write_letter(switch_on(settings), cut_power)
    (file,) = stick.glob("*.txt")
    assert file.read_text("utf-8-sig").strip() == LETTER
    assert len(LETTER.split()) >= 150
    assert {"Open the window", "I need suction"} <= set(ward.message.history)
    assert not any("Dear" in text for text in ward.message.history)
