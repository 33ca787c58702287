"""Colours. None carries a meaning alone: each comes with a word, a shape or a place."""

from dataclasses import dataclass, fields, replace
from typing import Any

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.settings.sections import ScreenSettings


@dataclass(frozen=True)
class Theme:
    """The colours and sizes that the screens draw with, after the settings have been applied."""

    patch: bool  # leave a corner for the photodiode
    text_scale: float
    gamma: tuple[float, ...]
    green_level: float
    face: bytes = b""
    light: float = 1.0  # the share of full brightness; already applied to the colours below
    background: Colour = (10, 14, 22)
    panel: Colour = (22, 30, 44)
    key: Colour = (27, 35, 50)
    # The keys' grounds are all nearly black, so that a flash has the same contrast on each.
    control_key: Colour = (28, 44, 74)
    word_key: Colour = (46, 38, 74)
    talking_key: Colour = (14, 52, 56)
    writing_key: Colour = (56, 44, 26)
    care_key: Colour = (66, 34, 52)
    help_key: Colour = (92, 22, 28)
    control_symbol: Colour = (112, 160, 232)
    talking_symbol: Colour = (96, 192, 192)
    writing_symbol: Colour = (208, 168, 100)
    care_symbol: Colour = (232, 140, 156)
    label: Colour = (176, 187, 204)
    text: Colour = (245, 247, 250)
    title: Colour = (168, 200, 250)
    quiet: Colour = (150, 162, 182)
    dim: Colour = (92, 102, 120)
    lit: Colour = (255, 250, 225)
    ink: Colour = (8, 10, 14)  # text on a bright background
    cue: Colour = (255, 196, 46)
    chosen: Colour = (74, 222, 128)
    alarm: Colour = (200, 24, 32)
    warning: Colour = (255, 128, 64)
    typing: Colour = (16, 84, 150)
    dead: Colour = (255, 106, 106)
    box: Colour = (88, 94, 106)
    grey: Colour = (170, 170, 170)
    rsvp_inks: tuple[Colour, Colour, Colour] = ((190, 0, 0), (0, 104, 0), (0, 0, 200))

    def dimmed(self, colour: Colour) -> Colour:
        red, green, blue = (round(self.light * level) for level in colour)
        return red, green, blue

    def dimmed_picture(self, picture: pygame.Surface) -> pygame.Surface:
        if self.light < 1:
            picture = picture.copy()
            picture.fill(self.dimmed((255, 255, 255)), special_flags=pygame.BLEND_RGB_MULT)
        return picture


_NIGHT_LIGHT = 0.5  # of a screen that is dim already. The patient must still see HELP!
_TEXT_SCALES = {"small": 0.8, "normal": 1.0, "large": 1.4}
_CONTRASTS: dict[str, dict[str, Any]] = {
    "soft": {"label": (140, 150, 166), "text": (205, 208, 214), "lit": (190, 186, 168)},
    "normal": {},
    "high": {
        "background": (0, 0, 0),
        "key": (18, 18, 18),
        "label": (255, 255, 255),
        "text": (255, 255, 255),
        "quiet": (230, 230, 230),
        "lit": (255, 255, 255),
        "grey": (215, 215, 215),
    },
}


def theme_for(screen: ScreenSettings, face: bytes = b"", night: bool = False) -> Theme:
    """The theme for these settings.

    Brightness is applied to the colours, since a television's backlight cannot be controlled.
    """
    theme = Theme(
        screen.photodiode, _TEXT_SCALES[screen.text_size], screen.gamma, screen.green_level, face
    )
    light = min(_NIGHT_LIGHT if night else 1.0, screen.brightness / 100)
    theme = replace(theme, light=light, **_CONTRASTS[screen.contrast])
    colours: dict[str, Any] = {
        each.name: theme.dimmed(getattr(theme, each.name))
        for each in fields(Theme)
        if each.type == Colour
    }
    return replace(theme, **colours)
