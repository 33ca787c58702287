"""The caregiver's screens that have no buttons: notices, and the electrode check."""

import math
from itertools import zip_longest

import pygame

from speller_bridge.quality import Verdict
from speller_models.wording import Text, with_label
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.head import Head, paint_spot
from speller_runtime.screens.lettering import short_side, write, write_paragraph
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Electrodes, Notice
from speller_runtime.text.languages import Language

# Translators: one short word for the state of an electrode.
_WORDS = {
    Verdict.GOOD: Text("good"),
    Verdict.NOISY: Text("noisy"),
    Verdict.MAINS: Text("hum"),
    Verdict.PATCHY: Text("patchy"),
    Verdict.FLAT: Text("dead"),
    Verdict.RAILED: Text("loose"),
    Verdict.OFF: Text("off"),
}
_UNPLACED = Text("To see the leads here, choose Settings and then Leads in the menu.")
_MOST_LISTED = 16


def paint_notice(
    surface: pygame.Surface, body: pygame.Rect, theme: Theme, scene: Notice, language: Language
) -> None:
    area = body.inflate(-body.width // 8, -body.height // 6)
    title, detail = boxes_in(area, [1, 1], [1, 2])
    title = title if scene.detail else area
    size = short_side(surface) * theme.text_scale
    write_paragraph(surface, language.of(scene.title), title, size * 0.115, theme.title)
    write_paragraph(surface, language.of(scene.detail), detail, size * 0.069, theme.text)


def paint_electrodes(
    surface: pygame.Surface, body: pygame.Rect, theme: Theme, scene: Electrodes, language: Language
) -> None:
    """Draw the head with each electrode's quality, and beside it a table of them and the advice."""
    picture, words = boxes_in(body, [2])
    head = Head(picture)
    head.paint(surface, theme, language)
    spots = head.spots(scene.names)
    for index, spot in spots.items():
        verdict = scene.verdicts[index]
        colours = _colour(theme, verdict), theme.ink
        paint_spot(surface, spot, scene.names[index], colours, round_=verdict is Verdict.GOOD)
    if not spots:
        room = picture.scale_by(0.55)
        write_paragraph(surface, language.of(_UNPLACED), room, body.height * 0.06, theme.quiet)
    table, advice = boxes_in(words, [1, 1], [5, 2] if scene.impedances else [3, 2])
    if scene.impedances:
        table, caption = boxes_in(table, [1, 1], [11, 1])
        note = language.of(Text("Impedance as measured at start-up"))
        write(surface, note, caption, caption.height, theme.quiet)
    states = list(zip_longest(scene.names, scene.verdicts, map(language.of, scene.impedances)))
    if len(states) > _MOST_LISTED:
        states = sorted(states, key=lambda state: state[1] is Verdict.GOOD)[:_MOST_LISTED]
    cells = boxes_in(table, [2] * max(4, math.ceil(len(states) / 2)))
    for (name, verdict, impedance), cell in zip(states, cells, strict=False):
        text = language.of(with_label(name, _WORDS[verdict]))
        box = cell.inflate(-cell.width // 10, 0)
        size = min(cell.height * 0.8, 0.075 * body.height * theme.text_scale)
        if impedance and len(cells) > 8:  # there is no room for a second line
            text = f"{text}, {impedance}"
            size = size * 0.75
        elif impedance:
            below = box.copy()
            box = box.inflate(0, -box.height // 2).move(0, -box.height // 4)
            below.top = box.bottom
            below.height = box.height * 3 // 4
            write(surface, impedance, below, size * 0.75, theme.text, left=True)
        write(surface, text, box, size, _colour(theme, verdict), left=True)
    room = advice.inflate(-advice.width // 20, 0)
    size = body.height * 0.09 * theme.text_scale
    write_paragraph(surface, language.of(scene.advice), room, size, theme.text, left=True)


def _colour(theme: Theme, verdict: Verdict) -> Colour:
    if verdict is Verdict.GOOD:
        return theme.chosen
    return theme.dead if verdict.is_dead else theme.cue
