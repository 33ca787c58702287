from contextlib import closing

import pytest

from speller_runtime.errors import InputError
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.layout_file import read_layout
from speller_runtime.settings.file import load_settings
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.pages import Pages
from tests.rigs.bedside import Ward


def with_custom(tmp_path, lines):
    (tmp_path / "settings.toml").write_text("[custom]\n" + lines.replace("; ", "\n"))
    return "sequence", "--data", tmp_path


def test_the_parts_combine(speller, tmp_path):
    lines = 'layout = "keypad-paper"; code = "Dense"; flashes = 7; stimulus = "flip"; soa_ms = 200'
    shown = speller.json(*with_custom(tmp_path, lines))
    assert (shown["soa"], len(shown["flashes"]), shown["hamming_distance"]) == (0.2, 7, 3)


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ('stimulus = "rsvp"; code = "row-column"', "one key at a time"),
        ('code = "dense"; flashes = 5', "has 6 to 20 flashes"),
        ('layout = "keyboard"; code = "spaced"; flashes = 14; gap = 3', "Try 19 flashes"),
        ("on_ms = 200", "run into the next"),
        ("flashes = 9", "only it and dense"),
        ('layout = "yes-no"; code = "checkerboard"', "eight keys"),
        ('layout = "keybord"', "Did you mean keyboard?"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(speller, tmp_path, lines, reason):
    assert reason in speller.refusal(*with_custom(tmp_path, lines))


def test_the_grey_screen_needs_an_opt_in(speller, tmp_path):
    words = ("run", "--paradigm", "change-blindness", "--seconds", 0, "--data", tmp_path)
    assert "seizures" in speller.refusal(*words)
    (tmp_path / "settings.toml").write_text("[screen]\nallow_full_screen_flashing = true")
    speller.text(*words)


@pytest.mark.parametrize(
    "content",
    [
        'A É ,\nspace "say:Thank you" word'.encode(),
        "My layout;;\r\n;;\r\na;é;,\r\nSPACE;say:Thank you;Word\r\n".encode("cp1252"),
        'A,É,","\n\n_,say:Thank you,word\n'.encode("utf-8-sig"),
        "A\tÉ\tcomma\r_\tsay:Thank you\tword".encode("utf-16"),
    ],
)
def test_a_layout_file_as_people_save_it(tmp_path, content):
    (tmp_path / "own.txt").write_bytes(content)
    layout = read_layout(tmp_path / "own.txt")
    labels = [[key.label for key in row] for row in layout.rows]
    assert labels == [["A", "É", ","], ["space", "Thank you", "."], ["delete", "more", "HELP!"]]
    assert layout.word_slots == ("period",)


@pytest.mark.parametrize(("text", "cause"), [("A B\nC delet", "line 2.*delete"), ("A a", "twice")])
def test_a_faulty_layout_names_its_line(tmp_path, text, cause):
    (tmp_path / "own.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_layout(tmp_path / "own.txt")


def test_the_keyboard_shifts_and_edits():
    editor = Editor(Pages(LAYOUTS["keyboard"], {}), EditorState())
    for name in [
        "I",
        "home",
        "shift",
        "H",
        "end",
        "_",
        "caps",
        "O",
        "K",
        "caps",
        "X",
        "left",
        "left",
        "right",
        "delete",
    ]:
        layout = editor.layout()
        editor.press(layout.keys[layout.names.index(name)])
    assert (editor.message.draft.before, editor.message.draft.after) == ("Hi O", "x")


def test_the_viewer_matches_the_colours(data):
    with closing(Ward(data)) as ward:
        ward.wait(5)
        ward.press()
        ward.touch("Patient", "Way of spelling", "All ways", "More", "keypad-motion")
        ward.touch("Change", "Match them")
        ward.touch(*["Darker", "Darker", "The same"] * 3, *["The same"] * 6, "Brighter", "The same")
    screen = load_settings(data / "settings.toml").screen
    assert screen.gamma[0] < 2.1 < screen.gamma[1] == screen.gamma[2]
    assert screen.green_level == 0.88


def test_rsvp_asks_for_the_count_and_leaves_its_ends_unscored(speller):
    words = ("--source", "simulated", "--paradigm", "rsvp", "--text", "HI", "--sequences", 2)
    result = speller.json("calibrate", *words)
    assert [2 <= count["shown"] <= 6 for count in result["counts"]] == [True, True]
    assert speller.json("inspect", result["recording"])["flashes"] == 2 * 2 * 30
