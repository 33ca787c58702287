"""The two bars on every screen: the message above, and the status below."""

from collections.abc import Sequence

import pygame

from speller_models.wording import Text
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.lettering import write_paragraph
from speller_runtime.screens.message_bar import paint_message
from speller_runtime.screens.remarks import paint_call, remarks_in_words
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Keyboard, Line, Overlay, Remark, Scene
from speller_runtime.text.languages import Language

_TO_ANSWER = Text("Touch the screen or press a key to answer.")
# Translators: a small badge. The patient is unable to call for help.
CUT_OFF = Text("CANNOT CALL")
_CALL_HEIGHT = 0.29  # of the screen: all that lies above RSVP's keys, which must stay at the centre
_DRAFT_HEIGHT_IN_CALL = 0.07


class Bars:
    """Draws the message and status bars when they change.

    `body` is the area between them, and `patch` is the photodiode's corner. While the patient
    is `calling`, the call takes the top of the screen, and the message goes below the body.
    """

    def __init__(self, surface: pygame.Surface, theme: Theme, calling: bool = False) -> None:
        self._surface = surface
        self._theme = theme
        width, height = surface.get_size()
        self._margin = margin = height // 60
        line_height = round(height * 0.125 * theme.text_scale)
        self._message = pygame.Rect(margin, margin, width - 2 * margin, line_height)
        self.patch = pygame.Rect(width - height // 8, 0, height // 8, min(height // 8, line_height))
        if theme.patch:
            self._message.width -= self.patch.width
        self._status = pygame.Rect(0, 0, width, round(height * 0.08 * theme.text_scale))
        self._status.bottom = height
        top = self._message.bottom + margin
        bottom = self._status.top - margin
        self._call: pygame.Rect | None = None
        if calling:
            top = round(height * _CALL_HEIGHT)
            self._call = pygame.Rect(margin, 0, self._message.width, top)
            self._message.size = width - 2 * margin, round(height * _DRAFT_HEIGHT_IN_CALL)
            self._message.bottom = self._status.top
            bottom = self._message.top - margin
        self.body = pygame.Rect(margin, top, width - 2 * margin, bottom - top)
        self.forget()

    def forget(self) -> None:
        """Draw both bars again at the next `paint`, because the surface was cleared."""
        self._drawn_message: object = None
        self._drawn_status: object = None
        self._drawn_call: object = None

    def paint(self, scene: Scene, overlay: Overlay) -> list[pygame.Rect]:
        """Draw the bars that have changed, and return their rectangles."""
        dirty = []
        tone = scene.tone if isinstance(scene, Keyboard) else "plain"
        status = scene.status, tone
        remarks = () if self._call else overlay.remarks
        if (scene.line, remarks) != self._drawn_message:
            self._drawn_message = scene.line, remarks
            dirty.append(self._paint_message(scene.line, remarks, overlay.language))
        if self._call and overlay.remarks != self._drawn_call:
            self._drawn_call = overlay.remarks
            dirty.append(self._paint_call(self._call, overlay))
        if (status, overlay) != self._drawn_status:
            self._drawn_status = status, overlay
            dirty.append(self._paint_status(*status, overlay))
        return dirty

    def _paint_status(self, status: str, tone: str, overlay: Overlay) -> pygame.Rect:
        theme = self._theme
        strip = self._status
        words = overlay.language.of
        text: str
        if overlay.calling:
            text = status if tone == "pressing" else _TO_ANSWER
            ink, ground = theme.text, theme.alarm
        elif tone == "pressing":
            text, ink, ground = status, theme.cue, theme.background
        elif overlay.notice:
            text, ink = overlay.notice, theme.ink
            ground = theme.chosen if overlay.notice_is_good else theme.cue
        elif tone == "typing":
            text, ink, ground = status, theme.text, theme.typing
        else:
            text, ink, ground = status, theme.quiet, theme.background
        rest = strip.copy()
        if not overlay.calling and (overlay.cut_off or overlay.silenced_minutes):
            badge = pygame.Rect(strip.topleft, (strip.width // 4, strip.height))
            rest.left = badge.right
            rest.width = strip.width - badge.width
            if overlay.cut_off:
                self._fill_with(badge, words(CUT_OFF), theme.ink, theme.warning)
            else:
                silenced = words(_silenced(overlay.silenced_minutes))
                self._fill_with(badge, silenced, theme.text, theme.box)
        self._fill_with(rest, words(text), ink, ground)
        return strip

    def _fill_with(self, box: pygame.Rect, text: str, ink: Colour, ground: Colour) -> None:
        self._surface.fill(ground, box)
        self._surface.set_clip(box)
        room = box.inflate(-2 * self._margin, 0)
        write_paragraph(self._surface, text, room, box.height * 0.6, ink)
        self._surface.set_clip(None)

    def _paint_call(self, panel: pygame.Rect, overlay: Overlay) -> pygame.Rect:
        surface = self._surface
        surface.fill(self._theme.alarm, panel)
        surface.set_clip(panel)
        room = panel.inflate(-2 * self._margin, -self._margin)
        paint_call(surface, room, self._theme, overlay.remarks, overlay.language)
        surface.set_clip(None)
        return panel

    def _paint_message(
        self, line: Line, remarks: Sequence[Remark], language: Language
    ) -> pygame.Rect:
        surface = self._surface
        theme = self._theme
        panel = self._message
        pygame.draw.rect(surface, theme.panel, panel, border_radius=self._margin)
        said = language.of(remarks_in_words(remarks, whole_bar=not (line.before or line.after)))
        surface.set_clip(panel)
        paint_message(surface, panel.inflate(-4 * self._margin, 0), theme, line, said)
        surface.set_clip(None)
        return panel


def _silenced(minutes: int) -> str:
    hours, minutes = divmod(minutes, 60)
    if hours:
        return Text("Reminders are off\nfor {hours} h {minutes} min", hours=hours, minutes=minutes)
    return Text("Reminders are off\nfor {minutes} min", minutes=minutes)
