"""A note on a stick, as another computer finds it."""

import codecs
import unicodedata

import pytest

TEXT = "Liebe Zoë, всё хорошо."


@pytest.mark.parametrize(
    ("name", "file_name"),
    [
        ("", "note-3.txt"),
        (unicodedata.normalize("NFD", "Zoë Müller"), "Zoë-Müller-note-3.txt"),
        ("Пётр", "Пётр-note-3.txt"),
        ("प्रिया", "प्रिया-note-3.txt"),
        ("王" * 90, f"{'王' * 40}-note-3.txt"),
        ('../a\\b: <c>|"d"?*.', "a-b-c-d-note-3.txt"),
        ("NUL.x", "NUL-x-note-3.txt"),  # Windows keeps NUL for a device, whatever the suffix
    ],
    ids=range(7),
)
def test_a_note_has_a_name_and_an_encoding_that_windows_and_macos_take(
    switch_on, stick, name, file_name
):
    ward = switch_on(f"[patient]\nname = '{name}'")
    assert ward.edges.transfers.copy_note(3, TEXT).result() == file_name
    assert (stick / file_name).read_bytes() == codecs.BOM_UTF8 + TEXT.encode() + b"\r\n"


def test_a_changed_note_overwrites_nothing_and_an_unchanged_one_is_not_doubled(switch_on, stick):
    transfers = switch_on().edges.transfers
    names = [transfers.copy_note(1, text).result() for text in ("One", "Two", "One")]
    assert names == ["note-1.txt", "note-1 (2).txt", "note-1.txt"]
    assert [(stick / name).read_text("utf-8-sig") for name in names[:2]] == ["One\n", "Two\n"]
