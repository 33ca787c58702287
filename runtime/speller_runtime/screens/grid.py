"""Drawing the keys as a grid. Only keys whose appearance has changed are drawn again."""

from enum import Enum, auto
from functools import partial
from itertools import chain

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.paradigms.layout import GAP, Action, Key, Layout
from speller_runtime.paradigms.paradigm import SPOKEN, TURNING
from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.face import face_picture
from speller_runtime.screens.labels import Label, Labeller
from speller_runtime.screens.lettering import write_character
from speller_runtime.screens.meanings import colours_of, meaning_of
from speller_runtime.screens.ring import paint_ring
from speller_runtime.screens.snapshot import Snapshots
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Keyboard

_LARGE_KEY = 0.04  # of the screen. A larger key lights only its rim and label, to spare the eyes
_LETTER_SIZE = 0.74  # of a key's short side, as are the next two
_LARGEST_LETTER = 0.97
_WORD_SIZE = 0.44
_CALM_SIZE = 0.069  # of the screen's height
# The stimuli whose keys have colours and symbols. The others look as their papers have them.
_WITH_COLOURS = ("flash", "face", SPOKEN)
_WITH_SNAPSHOTS = ("flash", "face")  # whose keys have two looks, each mostly of one colour
_WORD_BOX = 0.74  # the short side of a word's turning box, as a share of its cell


class _KeyState(Enum):
    """The state in which a key is drawn."""

    REST = auto()
    ACTIVE = auto()  # lit, or turned upright
    CUE = auto()
    CHOSEN = auto()


def key_boxes(layout: Layout, area: pygame.Rect) -> list[pygame.Rect]:
    """The rectangle of each of `layout.keys`. A gap in a row takes up a cell, and is no key."""
    cells = _cells(layout, area)
    return [cell for cell, key in zip(cells, chain(*layout.rows), strict=True) if key is not GAP]


class GridPainter:
    """Draws the keys of layouts that have the same cells, with any of the grid stimuli."""

    def __init__(
        self, surface: pygame.Surface, theme: Theme, scene: Keyboard, area: pygame.Rect
    ) -> None:
        self._surface = surface
        self._theme = theme
        self._labeller = Labeller(surface, theme)
        self._boxes = key_boxes(scene.layout, area)
        self._drawn: list[tuple[Key, int, _KeyState, float] | None] = [None] * len(self._boxes)
        self._marked: frozenset[int] = frozenset()  # the keys that were not at rest
        self._snapshots = Snapshots(surface)
        self._sized: Layout | None = None
        self._sizes: list[int] = []  # of each key's label in that layout
        self.unfinished = False  # some changed keys were left for the next frame
        if scene.stimulus in _WITH_COLOURS and not scene.calm:
            self._paint_gaps(scene.layout, area)

    def paint(self, scene: Keyboard) -> list[pygame.Rect]:
        """Draw the keys that have changed, and return their rectangles."""
        active = scene.turned if scene.stimulus in TURNING else scene.lit
        if scene.stimulus == SPOKEN:  # a model must not learn a response that goes with the sight
            active = frozenset()
        keys = scene.layout.keys
        marked = active | {index for index in (scene.cue, scene.chosen) if index is not None}
        is_new_layout = scene.layout is not self._sized
        if is_new_layout:
            self._sized = scene.layout
            self._sizes = self._label_sizes(scene)
        may_differ = set(range(len(keys)))
        if not (is_new_layout or self.unfinished):
            may_differ &= marked | self._marked
        self._marked = marked
        dirty: list[pygame.Rect] = []
        self.unfinished = False
        for index in sorted(may_differ):
            if index == scene.chosen:
                key_state = _KeyState.CHOSEN
            elif index == scene.cue:
                key_state = _KeyState.CUE
            else:
                key_state = _KeyState.ACTIVE if index in active else _KeyState.REST
            elapsed = scene.elapsed if key_state is _KeyState.ACTIVE else 0.0
            state = keys[index], self._sizes[index], key_state, elapsed
            drawn = self._drawn[index]
            if drawn != state:
                # New labels are slow to draw, so between trials they are drawn one a frame.
                if dirty and drawn and drawn[2:] == state[2:] and not scene.running:
                    self.unfinished = True
                    continue
                self._drawn[index] = state
                draw = partial(self._paint_key, scene, index, key_state)
                if scene.running and scene.stimulus in _WITH_SNAPSHOTS:
                    dirty.append(self._snapshots.paint((index, key_state), state, draw))
                else:
                    dirty.append(draw())
        return dirty

    def _paint_gaps(self, layout: Layout, area: pygame.Rect) -> None:
        """Outline the empty cells, so that the page is still seen as a grid."""
        for cell, key in zip(_cells(layout, area), chain(*layout.rows), strict=True):
            if key is GAP:
                self._paint_ground(cell, self._theme.panel, rim=max(1, area.height // 240))

    def _label_sizes(self, scene: Keyboard) -> list[int]:
        """The size of each key's label. Keys of one shape share a size for their words.

        Beside suggestions they keep the largest, or every label would change as the patient types.
        """
        keys = list(zip(scene.layout.keys, self._boxes, strict=True))
        scale = self._theme.text_scale
        share = 1.0 if scene.stimulus in (*_WITH_COLOURS, "flip") else 0.7
        labels: dict[tuple[int, int], list[Label]] = {box.size: [] for box in self._boxes}
        rooms = {box.size: box.size for box in self._boxes}
        for key, box in keys:
            if not (_is_character(key) or scene.layout.word_slots):
                rooms[box.size] = _room_in(box, key, scene).size
                labels[box.size].append(_label_of(key, scene))
        word_sizes = {}
        screen_height = self._surface.get_height()
        for shape, alike in labels.items():
            largest = min(min(shape) * share * _WORD_SIZE, screen_height / 6)
            if not scene.layout.word_slots:  # a page of many words is calmer if they are smaller
                largest = min(largest, max(screen_height * _CALM_SIZE, min(shape) * 0.3))
            word_sizes[shape] = self._labeller.common_size(alike, rooms[shape], largest * scale)
        overhang = min(scale, 1.12)  # capitals are lower than their size, so they still fit
        letter_share = min(_LARGEST_LETTER, share * _LETTER_SIZE * scale)
        return [
            int(min(min(box.size) * letter_share, _room_in(box, key, scene).height * overhang))
            if _is_character(key)
            else word_sizes[box.size]
            for key, box in keys
        ]

    def _paint_key(self, scene: Keyboard, index: int, key_state: _KeyState) -> pygame.Rect:
        """Draw a key within its rectangle, and return that."""
        self._surface.set_clip(self._boxes[index])
        self._paint_ground_and_label(scene, index, key_state)
        self._surface.set_clip(None)
        return self._boxes[index]

    def _paint_ground_and_label(self, scene: Keyboard, index: int, key_state: _KeyState) -> None:
        surface = self._surface
        theme = self._theme
        key = scene.layout.keys[index]
        box = self._boxes[index]
        room = _room_in(box, key, scene)
        is_active = key_state is _KeyState.ACTIVE
        ground, symbol_ink = colours_of(meaning_of(key, scene.layout.name)[0], theme)
        if scene.stimulus != "flash" or scene.calm:  # otherwise the ground covers what was there
            surface.fill(theme.background, box)
        if key_state in (_KeyState.CUE, _KeyState.CHOSEN):
            self._paint_ground(box, theme.cue if key_state is _KeyState.CUE else theme.chosen)
            ink = theme.ink
        elif scene.stimulus in TURNING:
            lying, upright = _turning_boxes(box, key)
            ink = self._paint_turning(upright if is_active else lying, room, key, scene)
        elif scene.stimulus == "motion" and not scene.calm:
            paint_ring(surface, box, theme, scene.elapsed if is_active else 0.0)
            ink = theme.text
        elif scene.stimulus == "face" and is_active and not scene.calm:
            self._paint_face(box, ground)
            return
        else:
            ink = self._paint_flashing(box, ground, is_active, scene.calm)
        if _is_character(key):
            write_character(surface, key.label, room, self._sizes[index], ink)
            return
        if key_state is not _KeyState.REST or scene.calm:
            symbol_ink = ink
        self._labeller.paint(_label_of(key, scene), room, self._sizes[index], ink, symbol_ink)

    def _paint_ground(self, box: pygame.Rect, colour: Colour, rim: int = 0) -> None:
        radius = min(*box.size, self._surface.get_height() // 6) // 8
        pygame.draw.rect(self._surface, colour, box, rim, border_radius=radius)

    def _paint_flashing(self, box: pygame.Rect, ground: Colour, lit: bool, calm: bool) -> Colour:
        """Draw the background of a key that flashes, and return the colour for its label."""
        theme = self._theme
        width, height = self._surface.get_size()
        if calm:
            return theme.label if lit else theme.dim
        if lit and box.width * box.height < _LARGE_KEY * width * height:
            self._paint_ground(box, theme.lit)
            return theme.ink
        self._paint_ground(box, ground)
        if lit:
            self._paint_ground(box, theme.lit, rim=height // 45)
        return theme.cue if lit else theme.label

    def _paint_face(self, box: pygame.Rect, ground: Colour) -> None:
        self._paint_ground(box, ground)
        side = min(*box.size, self._surface.get_height() // 4)  # no large area may flash
        face = face_picture(self._theme.face, side)
        self._surface.blit(self._theme.dimmed_picture(face), face.get_rect(center=box.center))

    def _paint_turning(
        self, turning: pygame.Rect, middle: pygame.Rect, key: Key, scene: Keyboard
    ) -> Colour:
        """Draw the box of a key that turns, and return the colour for its label."""
        surface = self._surface
        theme = self._theme
        is_help = key.action is Action.HELP
        if scene.calm:
            surface.fill(theme.help_key if is_help else theme.key, turning)
            return theme.dim
        if scene.stimulus == "flip":
            surface.fill(theme.alarm if is_help else theme.box, turning)
            return theme.text
        surface.fill(theme.text, turning)
        # The label would be invisible on a white box, so it gets a dark background.
        surface.fill(theme.alarm if is_help else theme.background, middle)
        return theme.text


def _cells(layout: Layout, area: pygame.Rect) -> list[pygame.Rect]:
    return boxes_in(area, [len(row) for row in layout.rows], layout.heights)


def _is_character(key: Key) -> bool:
    """Whether the key is a letter, a digit or a mark, and not a word of one letter such as I."""
    return key.action in (Action.TYPE, Action.PRESS) and len(key.label) == 1 and not key.short


def _label_of(key: Key, scene: Keyboard) -> Label:
    text = f"{key.short}\n{key.label}" if key.short else key.label
    if scene.stimulus in _WITH_COLOURS:
        _, symbol = meaning_of(key, scene.layout.name)
        return Label(text, symbol)
    # With no colour or symbol, the suggested word "more" would look just like that key.
    return Label(f"“{text}”" if key.action is Action.WORD else text)


def _room_in(box: pygame.Rect, key: Key, scene: Keyboard) -> pygame.Rect:
    """Where a key's label may lie."""
    if scene.stimulus in TURNING:  # it stays on its box as that turns
        lying, upright = _turning_boxes(box, key)
        return lying.clip(upright).inflate(-2, 0)
    side = min(box.size)
    if _is_character(key):
        return box.inflate(-2, -2)
    if scene.stimulus == "motion":  # within the ring, which is at most twice as wide as high
        ring = pygame.Rect(0, 0, min(box.width, 2 * side), side)
        ring.center = box.center
        return ring.scale_by(0.76, 0.6)
    return box.inflate(-side // 5, -side // 12)


def _turning_boxes(cell: pygame.Rect, key: Key) -> tuple[pygame.Rect, pygame.Rect]:
    """A key's horizontal and vertical boxes, of equal area.

    A word needs its cell's width, so its box only stretches.
    """
    long, short = min(cell.size) // 2 * 2, min(cell.size) * 3 // 10 * 2
    sizes = [(long, short), (short, long)]
    if not _is_character(key):
        width, height = cell.size
        sizes = [(width, round(_WORD_BOX * height)), (round(_WORD_BOX * width), height)]
    lying, upright = (pygame.Rect((0, 0), size) for size in sizes)
    lying.center = upright.center = cell.center
    return lying, upright
