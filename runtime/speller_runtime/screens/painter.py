"""Drawing any scene onto a surface, and only the parts of it that have changed."""

from functools import lru_cache, partial

import pygame

from speller_runtime.paradigms.paradigm import CENTRAL, WHOLE_SCREEN
from speller_runtime.screens import caregiver, menus
from speller_runtime.screens.bars import Bars
from speller_runtime.screens.centre import CentrePainter, central_spot
from speller_runtime.screens.grid import GridPainter
from speller_runtime.screens.lettering import write_paragraph
from speller_runtime.screens.picture import Point
from speller_runtime.screens.theme import Theme, theme_for
from speller_runtime.spelling.outside.mail_pages import MAIL
from speller_runtime.spelling.scene import Electrodes, Keyboard, Menu, Notice, Overlay, Scene
from speller_runtime.text.languages import Language

_PICTURE_SIZE = (640, 400)
_LONGEST_CENTRED = 80  # characters. A longer text is easier to read from a straight left edge
_ARROW = ((0, 0), (0, 1), (0.28, 0.72), (0.7, 0.7))


class Painter:
    """Draws one scene a frame, and remembers what is on the surface so as to draw only changes."""

    def __init__(self, surface: pygame.Surface) -> None:
        self._surface = surface
        self._scene: Scene | None = None  # what is fully drawn; None forces a repaint
        self._overlay = Overlay()
        self._pointer: Point | None = None
        self._style = self._overlay.screen, b"", False
        self._restyle(theme_for(*self._style))

    def paint(
        self, scene: Scene, overlay: Overlay, pointer: Point | None = None
    ) -> list[pygame.Rect]:
        """Draw a scene, and return the rectangles that changed.

        Only a menu shows the mouse's pointer.
        """
        if pointer != self._pointer:
            self._pointer = pointer
            self._scene = None
        call_changed = overlay.calling != self._overlay.calling
        if overlay != self._overlay:
            self._overlay = overlay
            self._scene = None
        style = (overlay.screen, overlay.face, _is_dim(scene, overlay))
        if style != self._style or call_changed:
            self._style = style
            self._scene = None
            self._restyle(theme_for(*style))
        if scene is self._scene or (type(scene) is type(self._scene) and scene == self._scene):
            return []
        self._scene = scene
        if isinstance(scene, Keyboard) and not scene.banner:
            dirty = self._paint_keys(scene)
        else:
            dirty = self._paint_text(scene)
        if self._theme.patch:
            white = isinstance(scene, Keyboard) and scene.patch
            dirty.append(self._surface.fill("white" if white else "black", self.bars.patch))
        return dirty

    def button_at(self, point: Point) -> int | None:
        """The index of the menu button at `point`, if there is one."""
        if not isinstance(self._scene, Menu):
            return None
        boxes = menus.button_boxes(self.bars.below_title, self._scene)
        return next((index for index, box in enumerate(boxes) if box.collidepoint(point)), None)

    def _restyle(self, theme: Theme) -> None:
        self._theme = theme
        self.bars = Bars(self._surface, theme, self._overlay.calling)
        self._arrangement: object = None

    def _clear(self) -> list[pygame.Rect]:
        self.bars.forget()
        if not self._overlay.calling:
            return [self._surface.fill(self._theme.background)]
        whole = self._surface.fill(self._theme.alarm)
        self._surface.fill(
            self._theme.background, self.bars.body
        )  # the stimulus keeps its contrast
        return [whole]

    def _paint_keys(self, scene: Keyboard) -> list[pygame.Rect]:
        surface = self._surface
        theme = self._theme
        layout = scene.layout
        if scene.stimulus == WHOLE_SCREEN and scene.lit and not scene.calm:
            self._arrangement = None
            return [surface.fill(theme.box)]
        central = scene.stimulus in CENTRAL
        grid = layout.name, layout.cells, tuple(map(len, layout.rows))
        arrangement = (scene.stimulus, scene.calm, central or grid)
        dirty = []
        if arrangement != self._arrangement:
            self._arrangement = arrangement
            dirty = self._clear()
            self._keys: GridPainter | CentrePainter
            if central:
                self._keys = CentrePainter(surface, theme, self.bars.body, scene.calm)
            else:
                self._keys = GridPainter(surface, theme, scene, self.bars.body)
        keys = self._keys.paint(scene)
        # A frame with keys to draw is busy enough, so the text around them waits for the next.
        text_waits = bool(keys) and not dirty
        if text_waits or (isinstance(self._keys, GridPainter) and self._keys.unfinished):
            self._scene = None
        if not text_waits:
            dirty += self.bars.paint(scene, self._overlay)
            if isinstance(self._keys, CentrePainter):
                dirty += self._keys.paint_notice(self._overlay)
        return dirty + keys

    def _paint_text(self, scene: Scene) -> list[pygame.Rect]:
        self._arrangement = None
        dirty = self._clear()
        language = self._overlay.language
        self.bars.paint(scene, self._overlay)
        surface = self._surface
        theme = self._theme
        area = self.bars.below_title
        if isinstance(scene, Keyboard) and scene.is_page_to_read:
            self._paint_page(scene)
        elif isinstance(scene, Keyboard):
            self._paint_banner(scene)
        elif isinstance(scene, Notice):
            caregiver.paint_notice(surface, self.bars.body, theme, scene, language)
        elif isinstance(scene, Electrodes):
            caregiver.paint_electrodes(surface, area, theme, scene, language)
        else:
            picture_of = partial(_picture_of, language)
            menus.MenuPainter(surface, area, theme, language, picture_of).paint(scene)
            if self._pointer:
                self._paint_pointer(*self._pointer)
        return dirty

    def _paint_banner(self, scene: Keyboard) -> None:
        surface = self._surface
        theme = self._theme
        body = self.bars.body
        room = body.scale_by(0.94) if scene.for_the_room else central_spot(surface)
        ink = theme.quiet if scene.calm else theme.text
        if scene.stimulus in CENTRAL and not scene.calm:  # the ground must not jump in brightness
            surface.fill(theme.grey, body)
            ink = theme.ink
        text = self._overlay.language.of(scene.banner)
        size = room.height * (0.4 if scene.for_the_room else 0.25)
        is_prose = scene.for_the_room and len(text) > _LONGEST_CENTRED
        write_paragraph(surface, text, room, size, ink, left=is_prose)

    def _paint_page(self, scene: Keyboard) -> None:
        """Draw a page of a note or of mail as a sheet, in a size for reading from the bed."""
        theme = self._theme
        colour = theme.control_key if scene.layout.name == MAIL else theme.writing_key
        sheet = self.bars.body.scale_by(0.8, 0.94)
        pygame.draw.rect(self._surface, colour, sheet, border_radius=sheet.height // 30)
        room = sheet.scale_by(0.92)
        size = room.height * 0.12 * theme.text_scale
        write_paragraph(self._surface, scene.banner, room, size, theme.text, left=True)

    def _paint_pointer(self, x: int, y: int) -> None:
        size = self._surface.get_height() / 16
        arrow = [(x + across * size, y + down * size) for across, down in _ARROW]
        pygame.draw.polygon(self._surface, self._theme.cue, arrow)
        pygame.draw.polygon(self._surface, self._theme.ink, arrow, 2)


def _is_dim(scene: Scene, overlay: Overlay) -> bool:
    """Whether to dim the screen: at night, except for a menu, a call, a reminder or keys in use."""
    in_use = isinstance(scene, Menu) or (isinstance(scene, Keyboard) and not scene.calm)
    return overlay.night and not (in_use or overlay.calling or overlay.cut_off)


@lru_cache(maxsize=6)
def _picture_of(language: Language, scene: Keyboard) -> pygame.Surface:
    surface = pygame.Surface(_PICTURE_SIZE)
    painter = Painter(surface)
    painter.paint(scene, Overlay(language=language))
    return surface.subsurface(painter.bars.body).copy()
