"""What one frame shows, as plain values. Flows yield these, and the screens draw them."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple, TypeVar, cast

from speller_bridge.quality import Verdict
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.paradigm import Stimulus
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.trial import Flash


class Line(NamedTuple):
    """The message line. With nothing marked, the cursor stands between the other two parts."""

    before: str = ""
    marked: str = ""  # what is being copied
    after: str = ""


class Keyboard(NamedTuple):
    layout: Layout
    stimulus: Stimulus
    line: Line = Line()
    status: str = ""
    calm: bool = False  # dimmed, for rest
    cue: int | None = None
    chosen: int | None = None
    running: bool = False  # from a trial's first flash to its last
    lit: frozenset[int] = frozenset()
    turned: frozenset[int] = frozenset()  # boxes that stand upright
    elapsed: float = 0.0  # seconds since the onset, for a stimulus that moves
    patch: bool = False  # the photodiode's square is white
    onset: bool = False  # the first frame of a stimulus
    flash: Flash | None = None  # on that frame, the flash to score


class Notice(NamedTuple):
    title: str
    detail: str = ""
    line: Line = Line()
    status: str = ""


class Electrodes(NamedTuple):
    names: tuple[str, ...]
    verdicts: tuple[Verdict, ...]
    advice: str
    line: Line = Line()
    status: str = ""
    impedances: tuple[str, ...] = ()  # in words, if the amplifier measured them when it started


class Swatch(NamedTuple):
    """Two halves to compare."""

    left: Colour
    lines_lit: int  # of every four on the left; the rest are black
    right: Colour


class Menu(NamedTuple):
    title: str
    detail: str | Swatch
    buttons: tuple[str, ...]
    highlighted: int = 0
    line: Line = Line()
    status: str = ""

    @property
    def n_columns(self) -> int:
        if self.detail:
            return len(self.buttons)
        return 4 if len(self.buttons) > 15 else 3


class Overlay(NamedTuple):
    """What holds whatever the scene."""

    notice: str = ""
    calling: bool = False
    screen: ScreenSettings = ScreenSettings()
    cut_off: bool = False  # the room is being told that the patient cannot call
    silenced_minutes: int = 0  # until such reminders start again
    face: bytes = b""  # a photograph for the face stimulus, as a PNG; empty for our drawing

    @property
    def has_news(self) -> bool:
        return bool(self.notice or self.calling or self.cut_off or self.silenced_minutes)


Scene = Keyboard | Notice | Electrodes | Menu
_Result = TypeVar("_Result")
Flow = Generator[Scene, None, _Result]  # yields one scene a frame, and returns its result


def only_while(condition: Callable[[], object], flow: Flow[_Result]) -> Flow[_Result | None]:
    """Close `flow` after the first frame at which the condition fails, and then return None."""
    with closing(flow):
        while True:
            try:
                scene = next(flow)
            except StopIteration as end:
                return cast(_Result, end.value)
            yield scene
            if not condition():
                return None
