"""What one frame shows, as plain values. Flows yield these, and the screens draw them."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import Literal, NamedTuple, TypeVar, cast

from speller_bridge.quality import Verdict
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.paradigm import Stimulus
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.trial import Flash
from speller_runtime.text.languages import ENGLISH, Language


class Line(NamedTuple):
    """The message line. With nothing marked, the cursor stands between the other two parts."""

    before: str = ""
    marked: str = ""  # what is being copied
    after: str = ""
    heading: str = ""  # what the text is, if it is not meant for the room: "Note 2"
    n_picked: int = 0  # characters at the start of `after`: a word that is about to be changed
    instruction: str = ""  # drawn in place of all the text, since no notice can cover it there


class Remark(NamedTuple):
    """Words that the screen gives as the patient's: a call's reason, or the last thing said."""

    kind: Literal["call", "said"]
    words: str  # empty for a call that has no reason
    age: Age


class Keyboard(NamedTuple):
    """A page of keys, at rest or during a flash. Keys are given by their index in `layout`."""

    layout: Layout
    stimulus: Stimulus
    line: Line = Line()
    status: str = ""
    calm: bool = False  # dimmed, for rest
    cue: int | None = None  # the key that the patient is asked to attend to
    chosen: int | None = None  # the key that has just been selected
    running: bool = False  # from a trial's first flash to its last
    lit: frozenset[int] = frozenset()
    turned: frozenset[int] = frozenset()  # boxes that stand upright
    elapsed: float = 0.0  # seconds since the onset, for a stimulus that moves
    patch: bool = False  # the photodiode's square is white
    onset: bool = False  # the first frame of a stimulus
    flash: Flash | None = None  # on that frame, the flash to score
    sound_at: float | None = None  # on that frame, when a spoken stimulus is due
    tone: Literal["plain", "typing", "pressing"] = "plain"  # of the status
    banner: str = ""  # in the keys' place: what was spoken, or a prompt at the centre
    for_the_room: bool = False  # the banner is as large as the screen allows
    is_page_to_read: bool = False  # the banner is of a note or of mail, and was not said
    preview: int | None = None  # a key that stands still at the centre, to be read

    def onset_time(self, shown: float) -> float:
        """When the stimulus that begins in this frame reaches the patient."""
        return self.sound_at or shown


class Notice(NamedTuple):
    """A message with no buttons."""

    title: str
    detail: str = ""
    line: Line = Line()
    status: str = ""


class Electrodes(NamedTuple):
    """The electrode check: each channel's signal quality, and what to mend."""

    names: tuple[str, ...]
    verdicts: tuple[Verdict, ...]
    advice: str
    line: Line = Line()
    status: str = ""
    impedances: tuple[str, ...] = ()  # in words, if the amplifier measured them when it started


class Swatch(NamedTuple):
    """Two patches of colour side by side, to be matched in brightness."""

    left: Colour
    lines_lit: int  # of every four on the left; the rest are black
    right: Colour


class Cap(NamedTuple):
    """A head, with each lead's number on its spot. Buttons that name a spot lie on the head."""

    spots: tuple[str, ...]  # by lead
    words: str = ""


class Quote(NamedTuple):
    """The patient's words, as large as they will go."""

    text: str


class TextField(NamedTuple):
    """What the caregiver has typed. While it is shown, a real keyboard's keys are characters."""

    text: str


class Instructions(NamedTuple):
    """A drawing, beside its numbered steps. Any `words` stand above the steps."""

    drawing: Literal["cap", "dongle", "cyton", "daisy"]
    steps: tuple[str, ...]
    words: str = ""


class QrCode(NamedTuple):
    """A link for a phone's camera. Beside it are what to do, and the lines to type instead."""

    link: str
    words: str
    lines: tuple[str, ...]


Detail = str | Swatch | Cap | Instructions | Quote | TextField | QrCode


class Menu(NamedTuple):
    """A title, some detail, and buttons for the caregiver."""

    title: str
    detail: Detail
    buttons: tuple[str, ...]
    highlighted: int = 0
    line: Line = Line()
    status: str = ""
    pictures: tuple[Keyboard | None, ...] = ()  # one for each button, or none at all
    columns: int = 0  # 0 for the default

    @property
    def is_dialog(self) -> bool:
        """Whether it tells or asks something above its buttons, rather than listing choices."""
        return bool(self.detail) or len(self.buttons) == 1

    @property
    def n_columns(self) -> int:
        if self.columns or self.is_dialog:
            return self.columns or len(self.buttons)
        return 4 if len(self.buttons) > 15 else 3

    @property
    def takes_text(self) -> bool:
        return isinstance(self.detail, TextField)


class Overlay(NamedTuple):
    """What is drawn over every scene, and the settings that all are drawn with."""

    notice: str = ""
    calling: bool = False
    screen: ScreenSettings = ScreenSettings()
    cut_off: bool = False  # the room is being told that the patient cannot call
    silenced_minutes: int = 0  # until such reminders start again
    face: bytes = b""  # a photograph for the face stimulus, as a PNG; empty for our drawing
    language: Language = ENGLISH
    night: bool = False
    # They are here because a scene can stand for hours, while their ages must stay true.
    remarks: tuple[Remark, ...] = ()
    notice_is_good: bool = False  # it is no warning
    switch_input: str = ""  # the name of the patient's switch, for the window to read it by
    requesting: bool = False  # the patient's "come when you can" is waiting for somebody
    phone_line: str = ""  # who is coming, or else how a call stands on the phones
    is_somebody_coming: bool = False
    has_mail: bool = False  # a reply waits in the mailbox, or a message has failed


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
