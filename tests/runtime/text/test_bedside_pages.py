"""The printed page for the bedside, which scripts/print-bedside-pages writes."""

import html
import re
import runpy
import subprocess
from pathlib import Path

import pytest

from speller_models.wording import translated
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.screens.bars import CUT_OFF
from speller_runtime.text.languages import ENGLISH, Language, built_in_languages

SCRIPT = runpy.run_path(str(Path(__file__).parents[3] / "scripts/print-bedside-pages"))
page_for = SCRIPT["page_for"]
each_language = pytest.mark.parametrize("language", built_in_languages(), ids=lambda it: it.code)


class Wordy(Language):
    """English, with every sentence a third longer."""

    def of(self, text):
        return translated(text, lambda words: words + (" more words" * 99)[: len(words) // 3])


def inside(tag, page):
    return [html.unescape(each) for each in re.findall(f"<{tag}>(.*?)</{tag}>", page)]


def test_the_buttons_that_it_names_are_on_the_menu(ward):
    ward.menu()
    ward.until(lambda: getattr(ward.scene, "title", "") == "Menu")
    assert set(SCRIPT["MENU_BUTTONS"].values()) <= set(ward.scene.buttons)


@each_language
def test_it_names_each_button_as_the_screen_does(language):
    names = [*SCRIPT["MENU_BUTTONS"].values(), NAMED["more"].label, NAMED["come"].label, CUT_OFF]
    shown = {" ".join(language.of(name).split()) for name in names}
    assert set(inside("kbd", page_for(language))) == shown


@each_language
def test_its_board_has_yes_no_and_each_letter_once(language):
    squares = inside("span", page_for(language))
    assert squares[:2] == [language.of(NAMED[name].label) for name in ("yes", "no")]
    letters = set(language.letters + language.further) - set("¿¡")
    assert sorted(filter(None, squares[4:])) == sorted([*letters, *"0123456789"])


@each_language
def test_the_page_in_the_docs_is_up_to_date(language):
    saved = (SCRIPT["FOLDER"] / f"{language.code}.html").read_text("utf-8")
    assert saved == page_for(language), "Run scripts/print-bedside-pages."


@pytest.mark.long
@pytest.mark.parametrize("paper", ["A4", "letter"])
def test_each_page_prints_on_two_sides(needs, tmp_path, paper):
    needs("chromium")
    languages = [*built_in_languages(), Wordy(ENGLISH.code)]
    apart = '<div style="break-after: page"></div>'
    pages = apart.join(map(page_for, languages)).replace("@page {", f"@page {{ size: {paper};")
    (source := tmp_path / "pages.html").write_text(pages, "utf-8")
    flags = "--headless --no-sandbox --disable-background-networking --disable-component-update"
    places = f"--user-data-dir={tmp_path}/profile", f"--print-to-pdf={tmp_path}/pages.pdf"
    subprocess.run(["chromium", *flags.split(), *places, source], check=True, capture_output=True)
    n_sides = len(re.findall(rb"/Type /Page\b", (tmp_path / "pages.pdf").read_bytes()))
    assert n_sides == 2 * len(languages)
