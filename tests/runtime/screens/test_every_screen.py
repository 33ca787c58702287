"""No text is cut off, overlaps other text, or is too small to read, in any language."""

import re

import polib
import pygame
import pytest

from speller_models.wording import Text
from speller_runtime.paradigms.layout import Action
from speller_runtime.screens import labels, lettering, message_bar
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.symbols import symbol_picture
from speller_runtime.screens.theme import Theme
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.scene import Line, Menu, Notice, Overlay, Remark
from speller_runtime.text.languages import ENGLISH, LOCALES, built_in_languages, language_called
from tests.rigs import tour

_SMALL_ONLY = ("switch-", "listening-")  # these are checked at one size, to save time
SIZES = ((800, 480), (1920, 1080))
_LONGEST_WARNING = 120  # characters of English, in the bar at the bottom
_SMALLEST_LINES = 48  # to the screen: ten points at 480


class Proof(pygame.Surface):
    """It notes where the ink of each line of text falls."""

    def __init__(self, size):
        super().__init__(size)
        self.lines, self.symbols, self.sizes, self.faults = [], [], {}, []
        self.last_runs = self.last_symbol = None

    def blit(self, source, place):
        self._note(source, place)
        return source.get_rect(topleft=place[:2])

    def _note(self, source, place):
        if source is self.last_symbol:
            self.symbols.append(source.get_bounding_rect().move(place))
            if not self.get_clip().contains(self.symbols[-1]):
                self.faults.append("a symbol is cut off")
        if source is self.last_symbol or self.last_runs is None:  # a picture
            return
        (text, points), ink = self.last_runs, source.get_bounding_rect().move(place)
        if ink and not self.get_clip().contains(ink):
            self.faults.append(f"cut off: {text}")
        if points < self.get_height() / _SMALLEST_LINES:
            self.faults.append(f"{points} points: {text}")
        core = ink.inflate(-2, -points // 4)  # an accent may pass the line above's descender
        self.faults += [
            f"{text} overlaps {t}" for t, at in self.lines if t != text and at.colliderect(core)
        ]
        self.faults += [f"{text} overlaps a symbol"] * (core.collidelist(self.symbols) >= 0)
        self.lines.append((text, core))
        self.sizes[text] = points


@pytest.fixture
def proof(monkeypatch):
    surfaces = {size: Proof(size) for size in SIZES}

    write_at = lettering.write_at

    def noting(surface, text, x, baseline, size, colour):
        if isinstance(surface, Proof):
            surface.last_runs = text.strip(), size
        drawn = write_at(surface, text, x, baseline, size, colour)
        if isinstance(surface, Proof):
            surface.last_runs = None
        return drawn

    def noting_symbol(*arguments):
        picture = symbol_picture(*arguments)
        for each in surfaces.values():
            each.last_symbol = picture
        return picture

    def proof(scene, overlay, size):
        surface = surfaces[size]
        surface.lines, surface.symbols, surface.sizes, surface.faults = [], [], {}, []
        Painter(surface).paint(scene, overlay)
        return surface

    for module in (lettering, message_bar):
        monkeypatch.setattr(module, "write_at", noting)
    monkeypatch.setattr(labels, "symbol_picture", noting_symbol)
    return proof


@pytest.fixture(scope="module")
def caregivers(tmp_path_factory):
    """Gone through in Russian, which has the most letters. Text is translated as it is drawn."""
    return tour.caregivers_screens(tmp_path_factory.mktemp("tour"), language_called("ru"))


@pytest.fixture(scope="module")
def with_switch(caregivers):
    return {name: screen for name, screen in caregivers.items() if name.startswith(_SMALL_ONLY)}


def faults_of(proof, screens, language, sizes=SIZES):
    return [
        f"{name} at {size[0]}: {fault}"
        for name, (scene, overlay) in screens.items()
        for size in sizes
        for fault in proof(scene, overlay._replace(language=language), size).faults
    ]


def test_the_caregivers_screens_fit_and_leave_nothing_in_english(proof, caregivers, with_switch):
    others = {name: screen for name, screen in caregivers.items() if name not in with_switch}
    assert len(others) > 60 and len(with_switch) > 30
    for language in built_in_languages():
        assert faults_of(proof, others, language) == [], language.name
        assert faults_of(proof, with_switch, language, SIZES[:1]) == [], language.name
    after_choosing = list(caregivers.values())[1:]
    drawn = [text for each in after_choosing for text, _ in proof(*each, SIZES[0]).lines]
    words = " ".join(text for text in drawn if len(text) > 1)  # a keyboard has the key "a"
    assert not re.findall(r"\b(?:the|is|it|a|to|of|and|for|on|not)\b", words)


def test_large_text_fits_too(proof, caregivers):
    russian = language_called("ru")
    screens = caregivers | tour.patients_screens(russian, "matrix")
    screens |= tour.writing_screens(russian, "matrix") | tour.writing_screens(russian, "flip")
    large = {
        name: (scene, overlay._replace(screen=ScreenSettings("large")))
        for name, (scene, overlay) in screens.items()
    }
    assert faults_of(proof, large, russian, SIZES[:1]) == []


def test_large_text_is_a_quarter_larger_at_least(proof):
    scene, _ = tour.patients_screens(ENGLISH, "matrix", ["main"])["matrix-main"]
    menu = Menu("Menu", "A word", ("Back", "Next"))

    def growth(scene, text):
        normal, large = (
            next(size for line, size in drawn.sizes.items() if text in line.split())
            for name in ("normal", "large")
            for drawn in [proof(scene, Overlay(screen=ScreenSettings(name)), SIZES[0])]
        )
        return large / normal

    assert min(growth(scene, "A"), growth(scene, "delete")) > 1.25
    assert min(growth(menu, "word"), growth(menu, "Next")) > 1.3


@pytest.mark.parametrize("page", ["main", "more", "pain", "settings"])
def test_the_words_on_a_page_of_keys_have_at_most_two_sizes(proof, page):
    scene, overlay = tour.patients_screens(ENGLISH, "matrix", [page])[f"matrix-{page}"]
    sizes = proof(scene._replace(line=Line(), status=""), overlay, SIZES[0]).sizes
    assert 1 <= len({size for text, size in sizes.items() if len(text) > 1}) <= 2


def test_a_picked_word_is_marked_in_view_wherever_it_is_in_a_long_note(proof):
    text = " ".join(f"word{number}" for number in range(400))
    for word in ("word0", "word7", "word150", "word399"):
        start = f"{text} ".index(f"{word} ")
        line = Line(text[:start], "", text[start:], Text("Note {number}", number=2), len(word))
        surface = proof(Notice("", "", line), Overlay(), SIZES[0])
        places = dict(surface.lines)
        assert surface.faults == [] and "Note 2" in places
        assert surface.get_at(places[word].center)[:3] == Theme.cue


@pytest.mark.parametrize("size", SIZES)
def test_large_text_shrinks_rather_than_lose_the_start_of_a_sentence(proof, size):
    overlay = Overlay(screen=ScreenSettings("large"))
    text = "I do not want you to stop the ventilator before my daughter has come from London"
    for end in range(20, len(text)):
        surface = proof(Notice("", "", Line(text[:end])), overlay, size)
        assert surface.faults == []
        assert " ".join(row for row, _ in surface.lines) == text[:end].rstrip()


def test_the_lines_of_a_long_note_stay_put_as_it_grows(proof):
    text = " ".join(f"word{number}" for number in range(70))
    firsts = {
        proof(Notice("", "", Line(text + "x" * n, heading="N")), Overlay(), SIZES[0]).lines[1][0]
        for n in range(12)
    }
    assert len(firsts) <= 2  # it may scroll once


def test_the_gentle_request_marks_the_message_bar_without_the_red_of_a_call(proof, caregivers):
    surface = proof(*caregivers["gentle-request"], SIZES[0])
    assert surface.get_at((2, 2))[:3] == Theme.care_key
    scene, overlay = caregivers["accuracy-check-notice"]  # somebody has come since
    assert proof(scene, overlay, SIZES[0]).get_at((2, 2))[:3] == Theme.panel


def test_the_tours_call_has_the_words_that_led_to_its_offer(proof, caregivers):
    scene, overlay = caregivers["offer-taken"]
    (said,) = (each for each in caregivers["offer-of-a-call"][1].remarks if each.kind == "said")
    drawn = " ".join(text for text, _ in proof(scene, overlay, SIZES[0]).lines)
    assert said.words in drawn
    assert overlay.language.of(Age(1).as_duration()) in drawn


@pytest.mark.parametrize(
    "language",
    [
        pytest.param(each, id=each.code, marks=[pytest.mark.long] * (each.code not in ("en", "de")))
        for each in built_in_languages()
    ],
)
def test_the_patients_screens_and_every_warning_fit(proof, language):
    screens = tour.call_screens(language)
    for paradigm in ("matrix", "flip", "rsvp"):
        screens |= tour.patients_screens(language, paradigm)
        screens |= tour.writing_screens(language, paradigm)
        screens |= tour.outside_screens(language, paradigm)
    for paradigm in ("keypad-rowcol", "keyboard-18", "yes-no"):
        screens |= tour.patients_screens(language, paradigm, ["main", "more"])
    assert faults_of(proof, screens, language) == []
    others = tour.ways_screens(language) | tour.patients_screens(language, "listening")
    assert faults_of(proof, others, language, SIZES[:1]) == []
    sentences = (e.msgid for e in polib.pofile(str(LOCALES / "messages.pot")) if "." in e.msgid)
    longest = sorted(map(Text, sentences), key=lambda text: -len(language.of(text)))
    warnings = {text: (Menu("", text, ("OK",)), Overlay()) for text in longest[:10]}
    assert faults_of(proof, warnings, language) == []
    in_the_bar = {
        text: (Notice(""), Overlay(text, cut_off=True))
        for text in longest
        if len(text) <= _LONGEST_WARNING
    }
    assert faults_of(proof, in_the_bar, language, SIZES[:1]) == []


@pytest.mark.parametrize("size", ["small", "normal"])
def test_a_message_is_shown_whole_or_from_a_whole_word_on(proof, size):
    overlay, text = Overlay(screen=ScreenSettings(size)), "I DO NOT WANT THE WINDOW OPEN " * 20
    said = (Remark("said", text[:150], Age(0)),)
    for length, draft, remarks in ((150, text[:150], ()), (150, "", said), (0, text, ())):
        surface = proof(Notice("", "", Line(draft)), overlay._replace(remarks=remarks), SIZES[0])
        words = " ".join(text for text, _ in surface.lines).split()
        assert surface.faults == []
        assert set(words) <= {*text.split(), "…", "Said", "just", "now:"}
        assert " ".join(words).endswith(text[:length].strip()) if length else words[0] == "…"


@pytest.mark.parametrize("turned", [frozenset(), frozenset(range(99))])
def test_flip_keeps_each_label_on_its_box_and_help_is_red(proof, turned):
    for language in built_in_languages():
        for scene, overlay in tour.patients_screens(language, "flip", ["main", "more"]).values():
            surface = proof(
                scene._replace(turned=turned, line=Line(), status=""), overlay, SIZES[0]
            )
            ends = [(x, at.centery) for _, at in surface.lines for x in (at.left - 1, at.right)]
            assert {surface.get_at(end)[:3] for end in ends} == {Theme.box, Theme.alarm}


def test_the_night_screen_is_dim_but_a_call_and_a_menu_are_not():
    def light(scene, **overlay):
        Painter(surface := pygame.Surface(SIZES[0])).paint(scene, Overlay(**overlay))
        return pygame.surfarray.array3d(surface).max()

    resting = tour.patients_screens(built_in_languages()[0], "matrix", ["rest"])["matrix-rest"][0]
    assert light(resting, night=True) < 0.55 * light(resting)
    assert light(resting, night=True, calling=True) == light(resting, calling=True)
    assert light(menu := Menu("Menu", "", ("Back",)), night=True) == light(menu)


def test_with_a_switch_the_rest_page_is_dark_and_still_at_night(with_switch):
    scene, overlay = with_switch["switch-rest-at-night"]
    Painter(surface := pygame.Surface(SIZES[0])).paint(scene, overlay)
    light = pygame.surfarray.array3d(surface)
    assert light.max() <= 128 and light.mean() < 16  # of 255
    assert scene.banner and not (scene.running or scene.lit)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("paradigm", ["matrix", "flip", "rsvp"])
def test_a_calls_reason_is_large_and_the_keys_stay_as_they_were(proof, paradigm, size):
    scene, overlay = tour.call_screens(built_in_languages()[0])[f"{paradigm}-call-reason"]
    scene = scene._replace(line=Line(), running=True, lit=frozenset({7}), preview=None)
    names = {key.label for key in scene.layout.keys if key.action is not Action.WORD}
    usual = [line for line in proof(scene, Overlay(), size).lines if line[0] in names]
    surface = proof(scene, overlay, size)
    keys = [line for line in surface.lines if line[0] in names]
    assert [text for text, _ in keys] == [text for text, _ in usual] != []
    assert keys == usual or paradigm != "rsvp"  # the patient cannot look elsewhere
    assert dict(surface.lines)["I cannot breathe well"].width > 0.8 * size[0]
    assert "CALLING FOR HELP  ·  for 3 min" in dict(surface.lines)
    is_red = (pygame.surfarray.array3d(surface) == Theme.alarm).all(axis=2)
    assert is_red.mean() > 0.3


def test_a_call_leaves_the_caregivers_screens_legible(proof, caregivers):
    """A fault or a power cut can bring these up during a call, but no press can open a menu."""
    russian = language_called("ru")
    _, calling = tour.call_screens(russian)["matrix-call-both"]
    screens = {
        name: (scene, calling)
        for name, (scene, _) in caregivers.items()
        if not isinstance(scene, Menu)
    }
    assert faults_of(proof, screens, russian) == []


def test_who_is_coming_stays_on_the_screen_beside_a_question(proof):
    scene, overlay = tour.outside_screens(ENGLISH, "matrix")["matrix-outside-coming"]
    asking = scene._replace(status="Keep attending", tone="pressing")
    drawn = [text for text, _ in proof(asking, overlay, SIZES[0]).lines]
    assert {"Keep attending", overlay.phone_line} <= set(drawn)
