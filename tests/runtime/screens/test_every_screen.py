"""No text is cut off, overlaps other text, or is too small to read, in any language."""

import re

import polib
import pygame
import pytest

from speller_models.wording import Text
from speller_runtime.screens import lettering
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.theme import Theme
from speller_runtime.screens.typefaces import runs
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.scene import Line, Menu, Notice, Overlay, Remark
from speller_runtime.text.languages import LOCALES, built_in_languages, language_called
from tests.rigs import tour

_SMALL_ONLY = ("switch-", "listening-")  # these are checked at one size, to save time
SIZES = ((800, 480), (1920, 1080))
_LONGEST_WARNING = 120  # characters of English, in the bar at the bottom
_SMALLEST_LINES = 48  # to the screen: ten points at 480


class Proof(pygame.Surface):
    """It notes where the ink of each line of text falls."""

    def __init__(self, size):
        super().__init__(size)
        self.lines, self.faults, self.last_runs = [], [], None

    def blit(self, source, place):
        if not source.get_flags() & pygame.SRCALPHA:  # a picture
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
        self.lines.append((text, core))


@pytest.fixture
def proof(monkeypatch):
    surfaces = {size: Proof(size) for size in SIZES}

    def noting(text, points):
        for each in surfaces.values():
            each.last_runs = text, points
        return runs(text, points)

    def proof(scene, overlay, size):
        surface = surfaces[size]
        surface.lines, surface.faults = [], []
        Painter(surface).paint(scene, overlay)
        return surface

    monkeypatch.setattr(lettering, "runs", noting)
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
    assert not re.findall(r"\b(?:the|is|it|a|to|of|and|for|on|not)\b", " ".join(drawn))


def test_the_tours_call_has_the_words_that_led_to_its_offer(proof, caregivers):
    scene, overlay = caregivers["offer-taken"]
    (said,) = (each for each in caregivers["offer-of-a-call"][1].remarks if each.kind == "said")
    drawn = " ".join(text for text, _ in proof(scene, overlay, SIZES[0]).lines)
    assert said.words in drawn
    assert overlay.language.of(Age(1).as_duration()) in drawn


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda each: each.code)
def test_the_patients_screens_and_every_warning_fit(proof, language):
    screens = tour.call_screens(language)
    for paradigm in ("matrix", "flip", "rsvp"):
        screens |= tour.patients_screens(language, paradigm)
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


@pytest.mark.parametrize("size", ["small", "normal", "large"])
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
    labels = {key.label for key in scene.layout.keys}
    usual = [line for line in proof(scene, Overlay(), size).lines if line[0] in labels]
    surface = proof(scene, overlay, size)
    keys = [line for line in surface.lines if line[0] in labels]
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
