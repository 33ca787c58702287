"""What frames every screen: the message and any title above, and the status below."""

from collections.abc import Sequence

import pygame

from speller_models.wording import Text
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.labels import Label, Labeller
from speller_runtime.screens.lettering import write_paragraph
from speller_runtime.screens.message_bar import paint_message
from speller_runtime.screens.remarks import paint_call, remarks_in_words
from speller_runtime.screens.symbols import symbol_picture
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Electrodes, Keyboard, Line, Menu, Overlay, Remark, Scene

_TO_ANSWER = Text("Touch the screen or press a key to answer.")
# Translators: a small badge. The patient is unable to call for help.
CUT_OFF = Text("CANNOT CALL")
_ELECTRODES = Text("Electrodes")
_MESSAGE_HEIGHT = 0.148  # of the screen, as are the next three
_STATUS_HEIGHT = 0.08
_TITLE_HEIGHT = 0.08
_CALL_HEIGHT = 0.29  # all that lies above RSVP's keys, which must stay at the centre
_DRAFT_HEIGHT_IN_CALL = 0.07


class Bars:
    """Draws the message and status bars when they change.

    `body` is the area between them, of which `below_title` is for a screen that has a title.
    `patch` is the photodiode's corner. While the patient is `calling`, the call takes the top of
    the screen, and the message goes below the body.
    """

    def __init__(self, surface: pygame.Surface, theme: Theme, calling: bool = False) -> None:
        self._surface = surface
        self._theme = theme
        width, height = surface.get_size()
        self._margin = margin = height // 60
        line_height = round(height * _MESSAGE_HEIGHT)
        self._message = pygame.Rect(0, 0, width, line_height)
        self.patch = pygame.Rect(width - height // 8, 0, height // 8, min(height // 8, line_height))
        if theme.patch:
            self._message.width -= self.patch.width
        self._status = pygame.Rect(0, 0, width, round(height * _STATUS_HEIGHT))
        self._status.bottom = height
        top = self._message.bottom + margin * 2 // 3
        bottom = self._status.top - margin
        self._call: pygame.Rect | None = None
        if calling:
            top = round(height * _CALL_HEIGHT)
            self._call = pygame.Rect(margin, 0, self._message.width - 2 * margin, top)
            self._message = pygame.Rect(
                margin, 0, width - 2 * margin, height * _DRAFT_HEIGHT_IN_CALL
            )
            self._message.bottom = self._status.top
            bottom = self._message.top - margin
        self.body = pygame.Rect(margin, top, width - 2 * margin, bottom - top)
        self.below_title = self.body.copy()
        if not calling:  # a call leaves no room for a title
            self.below_title.top += round(height * _TITLE_HEIGHT)
            self.below_title.height = bottom - self.below_title.top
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
        line = scene.line
        is_writing = isinstance(scene, Keyboard) and not scene.calm
        if remarks and not is_writing:  # a note's name would seem to belong to what was said
            line = line._replace(heading="")
        # Only the patient's keys need a cursor to show where the text will go.
        signs = overlay.requesting, overlay.has_mail
        has_news = bool(line.before or line.marked or line.after or remarks or overlay.requesting)
        has_message = has_news or isinstance(scene, Keyboard)
        if has_message and (line, remarks, signs) != self._drawn_message:
            self._drawn_message = line, remarks, signs
            dirty.append(self._paint_message(line, remarks, overlay))
        if isinstance(scene, Menu | Electrodes) and not self._call:
            title = scene.title if isinstance(scene, Menu) else _ELECTRODES
            dirty.append(self._paint_title(overlay.language.of(title), has_message))
        if self._call and overlay.remarks != self._drawn_call:
            self._drawn_call = overlay.remarks
            dirty.append(self._paint_call(self._call, overlay))
        if (status, overlay) != self._drawn_status:
            self._drawn_status = status, overlay
            dirty.append(self._paint_status(*status, overlay))
        return dirty

    def _paint_title(self, title: str, has_message: bool) -> pygame.Rect:
        """Draw a title, which also takes the message's place if that is empty. No button moves."""
        top = self._message.bottom + 1 if has_message else self._margin
        inset = self.body.left + self._surface.get_height() // 40
        box = pygame.Rect(
            inset, top, self._message.width - 2 * inset, self.below_title.top - top - 2
        )
        size = self._message.height * (0.42 if has_message else 0.56) * self._theme.text_scale
        write_paragraph(self._surface, title, box, size, self._theme.title, left=True)
        return box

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
        elif overlay.calling and overlay.phone_line:
            half = pygame.Rect(strip.topleft, (strip.width // 2, strip.height))
            rest.update(half.topright, (strip.width - half.width, strip.height))
            colour = theme.chosen if overlay.is_somebody_coming else theme.cue
            self._fill_with(half, words(overlay.phone_line), theme.ink, colour)
        self._fill_with(rest, words(text), ink, ground)
        return strip

    def _fill_with(self, box: pygame.Rect, text: str, ink: Colour, ground: Colour) -> None:
        self._surface.fill(ground, box)
        self._surface.set_clip(box)
        room = box.inflate(-2 * self._margin, -2)
        write_paragraph(self._surface, text, room, box.height * 0.54 * self._theme.text_scale, ink)
        self._surface.set_clip(None)

    def _paint_call(self, panel: pygame.Rect, overlay: Overlay) -> pygame.Rect:
        surface = self._surface
        surface.fill(self._theme.alarm, panel)
        surface.set_clip(panel)
        room = panel.inflate(-2 * self._margin, -self._margin * 3 // 2).move(0, self._margin // 2)
        paint_call(surface, room, self._theme, overlay.remarks, overlay.language)
        surface.set_clip(None)
        return panel

    def _paint_message(
        self, line: Line, remarks: Sequence[Remark], overlay: Overlay
    ) -> pygame.Rect:
        surface = self._surface
        theme = self._theme
        panel = self._message
        language = overlay.language
        surface.fill(theme.care_key if overlay.requesting else theme.panel, panel)
        said = language.of(remarks_in_words(remarks, whole_bar=not (line.before or line.after)))
        surface.set_clip(panel)
        room = panel.inflate(-5 * self._margin, 0)
        left = room.left
        if line.heading:
            left = self._paint_heading(language.of(line.heading)).right + 2 * self._margin
        if overlay.requesting:
            bell = symbol_picture("bell", panel.height * 2 // 3, theme.care_symbol)
            surface.blit(bell, bell.get_rect(midleft=(left, panel.centery)).topleft)
            left += bell.get_width() + 2 * self._margin
        right = room.right
        if overlay.has_mail:
            envelope = symbol_picture("envelope", panel.height // 2, theme.talking_symbol)
            surface.blit(envelope, envelope.get_rect(midright=(right, panel.centery)).topleft)
            right -= envelope.get_width() + self._margin
        room.update(left, room.top, right - left, room.height)
        paint_message(surface, room, theme, line, said)
        surface.set_clip(None)
        return panel

    def _paint_heading(self, heading: str) -> pygame.Rect:
        """Draw the tab that names the open note, so that its text cannot pass for a message."""
        theme = self._theme
        tab = pygame.Rect(self._message.topleft, (self._message.width // 8, self._message.height))
        self._surface.fill(theme.writing_key, tab)
        label = Label(heading, "note")
        room = tab.inflate(-self._margin, -2)
        size = self._surface.get_height() // 24
        Labeller(self._surface, theme).paint(label, room, size, theme.text, theme.writing_symbol)
        return tab


def _silenced(minutes: int) -> str:
    hours, minutes = divmod(minutes, 60)
    if hours:
        return Text("Reminders are off\nfor {hours} h {minutes} min", hours=hours, minutes=minutes)
    return Text("Reminders are off\nfor {minutes} min", minutes=minutes)
