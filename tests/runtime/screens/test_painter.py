import numpy as np
import pygame
import pytest

from speller_bridge.quality import Verdict
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.theme import Theme
from speller_runtime.screens.typefaces import runs
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.scene import Electrodes, Keyboard, Line, Menu, Notice, Overlay, Remark


@pytest.mark.parametrize("name", PRESETS)
def test_drawing_only_changes_gives_the_same_picture_as_drawing_afresh(name):
    rest = Keyboard(PRESETS[name].layout, PRESETS[name].stimulus, Line("HELLO " * 40), "status")
    plain, lit = Overlay(), frozenset({0})
    call = (Remark("call", "Suction", Age(3)),)
    frames = [
        (rest._replace(cue=1, line=Line("A", "B", "C" * 200)), plain),
        (rest._replace(running=True, lit=lit, turned=lit), plain),
        (rest._replace(running=True), Overlay("A notice", calling=True)),
        (rest._replace(running=True), Overlay(calling=True, remarks=call)),
        (rest._replace(running=True), Overlay(remarks=call)),
        (rest._replace(running=True), Overlay(remarks=call, requesting=True)),
        (rest._replace(chosen=1, line=Line("A")), plain),
        (rest._replace(calm=True), Overlay("", False, ScreenSettings("large", "high", True))),
        (Notice("Waiting", "No signal. " * 30), plain),
        (Electrodes(("Cz", "ch2"), (Verdict.GOOD, Verdict.OFF), "Add gel."), plain),
        (Menu("Menu", "", ("Back", "Zoë\0 \u200b", "שלום")), plain),
        (rest, plain),
    ]
    kept = pygame.Surface((800, 480))
    painter = Painter(kept)
    uploaded = pygame.Surface((800, 480))  # gets only the rectangles that are said to have changed
    for frame in frames:
        fresh = pygame.Surface((800, 480))
        Painter(fresh).paint(*frame)
        changed = painter.paint(*frame)
        assert changed
        changed += painter.paint(*frame)  # text may follow a frame after the keys
        for part in changed:
            uploaded.blit(kept, part, part)
        for each in (kept, uploaded):
            assert np.array_equal(pygame.surfarray.pixels3d(each), pygame.surfarray.pixels3d(fresh))


def test_right_to_left_text_keeps_its_words_in_order():
    parts = [part for _, part in runs("אני רוצה 25 כדורים", 20)]
    assert parts == ["כדורים", " ", "25", " ", "אני רוצה"]


def test_rsvp_leaves_nothing_unshown_that_the_room_must_see():
    scene = Keyboard(PRESETS["rsvp"].layout, "rsvp", running=True)
    news = ({}, {"notice": "A"}, {"calling": True}, {"cut_off": True}, {"silenced_minutes": 5})
    corners = set()
    for fields in news:
        Painter(surface := pygame.Surface((800, 480))).paint(scene, Overlay(**fields))
        corners.add(tuple(surface.get_at((2, 478))))
    assert len(corners) == len(news)


def picture_of(scene, overlay):
    Painter(surface := pygame.Surface((800, 480))).paint(scene, overlay)
    return pygame.surfarray.array3d(surface)


def test_a_spoken_word_changes_nothing_on_the_screen():
    still = Keyboard(PRESETS["listening"].layout, "spoken", running=True)
    sounding = still._replace(lit=frozenset({0}))
    assert np.array_equal(picture_of(still, Overlay()), picture_of(sounding, Overlay()))


def test_a_notice_and_a_call_are_repeated_beside_a_central_stimulus():
    scene = Keyboard(PRESETS["yes-no-centre"].layout, "rsvp", running=True)
    above, beneath = np.s_[250:550, 85:140], np.s_[250:550, 380:395]
    plain = picture_of(scene, Overlay())
    assert not np.array_equal(picture_of(scene, Overlay("A notice"))[above], plain[above])
    red, green, _ = picture_of(scene, Overlay(calling=True))[beneath].mean(axis=(0, 1))
    assert red > 2 * green


def test_a_menu_has_no_empty_message_bar_and_a_message_moves_no_button():
    menu = Menu("Menu", "", ("Back", "Next"))
    bare, with_message = (picture_of(menu._replace(line=Line(t)), Overlay()) for t in ("", "Hi"))
    assert tuple(bare[400, 2]) == Theme.background
    assert tuple(with_message[400, 2]) == Theme.panel
    assert np.array_equal(bare[:, 112:], with_message[:, 112:])
