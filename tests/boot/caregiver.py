"""Someone who knows the device only by its screen: they read it, and press what they read."""

import os
import subprocess
import time
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from speller_runtime.screens.theme import Theme
from tests.boot.machine import soon

_ZOOM = 2
_AIMING_SECONDS = 1.0  # some screens take a sooner tap to be meant for the one before


class Word(NamedTuple):
    text: str
    across: float  # its centre, in fractions of the upright picture
    down: float


def shows_a_call(pixels):
    red, green, _ = np.median(pixels[20:50, :6], axis=(0, 1))
    return red > 150 and green < 60


def read(pixels, layout="11"):
    """The words in a picture, light on dark or dark on light. `layout` is tesseract's psm."""
    bright = pixels.max(axis=2) > 130
    is_symbol = bright & (pixels[:, :, 0] < 0.56 * pixels[:, :, 2])  # those on buttons are blue
    is_lit = ndimage.binary_fill_holes(pixels.min(axis=2) > 200)
    bright &= is_lit | ~is_symbol
    ground = ndimage.binary_opening(ndimage.binary_fill_holes(bright), np.ones((30, 90)))
    ink = np.where(ground, ~bright & ndimage.binary_erosion(ground, np.ones((3, 3))), bright)
    ink &= ~(ndimage.binary_dilation(ground, np.ones((13, 13))) & ~ground)
    height, width = ink.shape
    page = Image.fromarray(np.uint8(255 * ~ink)).resize((_ZOOM * width, _ZOOM * height))
    table = subprocess.run(
        ["tesseract", "-", "-", "--psm", layout, "tsv"],
        input=f"P5 {page.width} {page.height} 255\n".encode() + page.tobytes(),
        capture_output=True,
        check=True,
        env=os.environ | {"OMP_THREAD_LIMIT": "1"},
    ).stdout.decode()
    words = []
    for *_, left, top, wide, high, _, text in (row.split("\t") for row in table.splitlines()[1:]):
        if text := text.lstrip(" _—|"):  # which is how it reads the edge of a lit button
            x, y = int(left) + int(wide) / 2, int(top) + int(high) / 2
            words.append(Word(text, x / page.width, y / page.height))
    return words


def _closed_up(text):
    """Tesseract may lose the space before a short word."""
    return text.replace(" ", "")


def _as_typed(shown):
    return shown.replace("|", "I").upper()


class Caregiver:
    def __init__(self, machine, rotation=0):
        self._machine, self.rotation = machine, rotation
        self._picture, self._words = None, []

    def picture(self):
        return np.rot90(self._machine.screenshot(), self.rotation // 90)

    def text(self):
        picture = self.picture()
        if not np.array_equal(picture, self._picture):
            self._picture, self._words = picture, read(picture)
        return " ".join(word.text for word in self._words)

    def sees(self, phrase, seconds=120):
        """The phrase's first word, once it is on the screen."""

        def is_there():
            time.sleep(0.4)  # reading takes a core from the machine
            return _closed_up(phrase) in _closed_up(self.text())

        soon(is_there, seconds, f"{phrase!r} on the screen")
        texts = [word.text for word in self._words]
        start = _closed_up(phrase)
        starts = [n for n in range(len(texts)) if "".join(texts[n:]).startswith(start)]
        return self._words[starts[-1]] if starts else None  # a button lies below its title

    def taps(self, *labels, n_fingers=1):
        for label in labels:
            self.taps_at(*self.sees(label)[1:], n_fingers)

    def reads(self, question):
        self.sees(question)
        self._machine.wait(_AIMING_SECONDS)

    def answers(self, question, label):
        self.reads(question)
        self.taps(label)

    def types(self, text, keys=ascii_uppercase):
        """Tesseract misses lone letters, so go by the order in which the `keys` begin."""
        picture = self.picture()
        grounds = [(picture == colour).all(axis=2) for colour in (Theme.key, Theme.lit)]
        buttons, _ = ndimage.label(ndimage.binary_fill_holes(np.any(grounds, axis=0)))
        height, width, _ = picture.shape
        for letter in text.upper():
            down, across = np.argwhere(buttons == 1 + keys.index(letter)).mean(axis=0)
            self.taps_at(across / width, down / height)

    def taps_at(self, across, down, n_fingers=1):
        for _ in range(self.rotation // 90):
            across, down = 1 - down, across
        self._machine.hands("tap", across, down, n_fingers)
        self._machine.wait(0.8)

    def clicks(self, label):
        """Into the top left corner first, to know where the pointer is."""
        _, across, down = self.sees(label)
        height, width, _ = self._picture.shape
        for right, lower in ((-2 * width, -2 * height), (across * width, down * height)):
            self._machine.move_mouse(round(right), round(lower))
            self._machine.wait(0.8)
        self._machine.click()

    def sees_lit(self, label, seconds=60):
        """Wait for the highlight to be on that button."""
        _, across, down = self.sees(label)
        height, width, _ = self._picture.shape
        x, y = round(across * width), round(down * height)

        def is_lit():
            return np.median(self.picture()[y - 12 : y + 12, x - 20 : x + 20]) > 200

        self._machine.within(seconds, is_lit, f"the light on {label!r}")

    def message(self):
        """The top line in capitals, as it was typed, and without the cursor."""
        line = self.picture()[8:68]
        letters = np.where(line[:, :, 2:] > 128, line, 0)
        words = read(letters, "7") if letters.any() else []  # tesseract finds words in nothing
        return _as_typed("".join(word.text for word in words))

    def said(self):
        """The word that the top line gives as spoken, in capitals."""
        label = self.sees("Said")
        line = self._words[self._words.index(label) :]
        colon = next(place for place, word in enumerate(line) if word.text.endswith(":"))
        return _as_typed(line[colon + 1].text)

    def sees_the_reminders_off(self):
        """By the colour of the badge, whose words are too small to read here."""
        return tuple(self.picture()[-2, 2]) == Theme.box

    def sees_a_call(self):
        return shows_a_call(self.picture())
