"""RSVP: everything that matters appears at the centre, so that the eyes need not move."""

from functools import partial

import pygame

from speller_runtime.paradigms.codes import colour_of
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.paradigms.layout import Action
from speller_runtime.screens.bars import CUT_OFF
from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.lettering import write, write_character, write_paragraph
from speller_runtime.screens.remarks import CALLING
from speller_runtime.screens.snapshot import Snapshots
from speller_runtime.screens.symbols import symbol_picture
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Keyboard, Line, Overlay

_TAIL_CHARACTERS = 20


def central_spot(surface: pygame.Surface) -> pygame.Rect:
    """The rectangle at the screen's centre in which RSVP shows its keys."""
    width, height = surface.get_size()
    spot = pygame.Rect(0, 0, min(width // 2, height), round(height * 0.4))
    spot.center = surface.get_rect().center
    return spot


class CentrePainter:
    """Draws RSVP: one key or the fixation cross, between any notice and the end of the message."""

    def __init__(
        self, surface: pygame.Surface, theme: Theme, body: pygame.Rect, calm: bool
    ) -> None:
        self._surface = surface
        self._theme = theme
        self._ground, self._ink = (
            (theme.background, theme.quiet) if calm else (theme.grey, theme.ink)
        )
        surface.fill(self._ground, body)
        self._spot = central_spot(surface)
        self._beneath = self._spot.move(0, self._spot.height)
        self._beneath.height = surface.get_height() // 12
        self._above = self._spot.inflate(self._spot.width // 3, 0)
        self._above.height = round(surface.get_height() * 0.13)
        self._above.bottom = self._spot.top
        self._drawn: object = None
        self._inked = self._spot  # the part of the spot that may differ from the ground
        self._snapshots = Snapshots(surface)
        self._drawn_notice = ""
        self._body = body
        self._drawn_line: Line | None = None

    def paint(self, scene: Keyboard) -> list[pygame.Rect]:
        return [*self._paint_spot(scene), *self._paint_tail(scene.line)]

    def paint_notice(self, overlay: Overlay) -> list[pygame.Rect]:
        """Repeat the call or the notice by the centre, for someone who cannot look at the edge."""
        language = overlay.language
        texts = [CALLING] if overlay.calling else [CUT_OFF] * overlay.cut_off + [overlay.notice]
        text = ". ".join(language.of(each) for each in texts if each)
        if text == self._drawn_notice:
            return []
        self._drawn_notice = text
        # A call's banner covers the place above, so its word goes beneath the message.
        box = self._beneath.move(0, self._beneath.height) if overlay.calling else self._above
        box = box.clip(self._body)
        self._surface.fill(self._theme.alarm if overlay.calling else self._ground, box)
        ink = self._theme.text if overlay.calling else self._ink
        write_paragraph(self._surface, text, box, self._beneath.height * 0.6, ink)
        return [box]

    def _paint_tail(self, line: Line) -> list[pygame.Rect]:
        """Draw the end of the message, for someone who cannot look up at the message bar."""
        if line == self._drawn_line:
            return []
        self._drawn_line = line
        tail = line.before[-_TAIL_CHARACTERS:]
        if tail != line.before:
            tail = f"… {tail.partition(' ')[2] or tail}"
        self._surface.fill(self._ground, self._beneath)
        if line.marked or not (tail or line.n_picked or line.heading):
            return [self._beneath]
        text = f"[{line.after[: line.n_picked]}]" if line.n_picked else "_"
        side = self._beneath.height * 2 // 3
        room = self._beneath.inflate(-3 * side if line.heading else 0, 0)
        place = write(self._surface, tail + text, room, room.height * 0.8, self._ink)
        if line.heading:
            note = symbol_picture("note", side, self._ink)
            self._surface.blit(note, (place.left - side * 4 // 3, room.centery - side // 2))
        return [self._beneath]

    def _paint_spot(self, scene: Keyboard) -> list[pygame.Rect]:
        content = (scene.lit, scene.cue, scene.chosen, scene.preview, scene.layout)
        if content == self._drawn:
            return []
        self._drawn = content
        surface = self._surface
        theme = self._theme
        spot = self._spot
        erased = surface.fill(self._ground, self._inked)
        self._inked = spot
        surface.set_clip(spot)
        marked = scene.cue if scene.chosen is None else scene.chosen
        if marked is not None:
            ground = theme.cue if scene.chosen is None else theme.chosen
            pygame.draw.rect(surface, ground, spot, border_radius=spot.height // 10)
            ink = theme.rsvp_inks[colour_of(marked, len(scene.layout.keys))]
            self._write_key(scene, marked, ink if scene.stimulus == "rsvp-color" else theme.ink)
        elif scene.preview is not None:
            # The frame marks a preview, so that it is not mistaken for a stimulus.
            pygame.draw.rect(surface, self._ink, spot, max(2, spot.height // 60), spot.height // 10)
            self._write_key(scene, scene.preview, self._ink)
        elif scene.lit:
            key = min(scene.lit)
            coloured = scene.stimulus == "rsvp-color" and not scene.calm
            ink = theme.rsvp_inks[colour_of(key, len(scene.layout.keys))] if coloured else self._ink
            draw = partial(self._paint_stimulus, scene, key, ink)
            self._inked = self._snapshots.paint(key, (scene.layout.keys[key], ink), draw)
        else:
            self._inked = self._paint_cross()
        surface.set_clip(None)
        return [erased.union(self._inked)]

    def _paint_stimulus(self, scene: Keyboard, index: int, ink: Colour) -> pygame.Rect:
        """Draw a flashing key, and return the smallest rectangle that holds its ink."""
        drawn = self._write_key(scene, index, ink).clip(self._spot)
        picture = self._surface.subsurface(drawn)
        picture.set_colorkey(self._ground)
        return picture.get_bounding_rect().move(drawn.topleft)

    def _write_key(self, scene: Keyboard, index: int, ink: Colour) -> pygame.Rect:
        """Draw a key's label, and return a rectangle that holds all that was drawn."""
        key = scene.layout.keys[index]
        box = self._spot.inflate(-self._spot.width // 10, 0)
        size = box.height * self._theme.text_scale
        label = key.short or key.label
        # When it is not flashing, show the full label below the short one that will flash.
        if key.short and not scene.lit:
            upper, lower = boxes_in(box.inflate(0, -box.height // 10), [1, 1], [2, 3])
            write(self._surface, label, upper, size * 0.3, ink)
            write_paragraph(self._surface, key.label, lower, size * 0.2, ink)
            return self._spot
        if key.action is Action.WORD:  # underlined, to tell the word "more" from that key
            rule = pygame.Rect(box.left, box.bottom - box.height // 7, box.width, box.height // 40)
            self._surface.fill(ink, rule)
            room = box.inflate(0, -2 * (box.bottom - rule.top))
            return rule.union(write_paragraph(self._surface, label, room, size * 0.4, ink))
        if len(label) == 1:
            return write_character(self._surface, label, box, size * 0.8, ink)
        return write_paragraph(self._surface, label, box, size * 0.4, ink)

    def _paint_cross(self) -> pygame.Rect:
        spot = self._spot
        ink = self._ink
        arm = spot.height // 4
        stroke = max(2, spot.height // 36)
        lying = pygame.Rect(0, 0, arm, stroke)
        upright = pygame.Rect(0, 0, stroke, arm)
        lying.center = upright.center = spot.center
        return self._surface.fill(ink, lying).union(self._surface.fill(ink, upright))
