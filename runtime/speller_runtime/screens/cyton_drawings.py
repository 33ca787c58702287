"""Drawings of a Cyton's switches and pins. They are schematic, and go by the printed names."""

from speller_runtime.screens.sketch import Drawing, Place, Sketch

_BOARD = (44, 84, 140)
_METAL = (176, 187, 204)
_PLASTIC = (16, 18, 24)
_WHITE = (240, 243, 248)
_GOLD = (214, 178, 96)
_LEAD = (120, 214, 226)
_SRB_X = 16
_LEAD_XS = range(26, 76, 7)
_BIAS_X = 84
_AGND_X = 92  # the outermost pins, which stay empty
_ROW_GAP = 8  # between the upper pins and the lower


def _dongle(sketch: Sketch) -> None:
    """The dongle above, and the headset's board below, each with its switch."""
    sketch.box(_METAL, 2, 17, 18, 33)  # the USB plug
    sketch.box(_PLASTIC, 6, 20, 10, 23)
    sketch.box(_PLASTIC, 6, 27, 10, 30)
    sketch.box(_BOARD, 18, 8, 98, 42)
    _switch(sketch, 38, 76, 31)
    outline = [(30, 52), (86, 52), (98, 64), (98, 86), (86, 98), (30, 98), (18, 86), (18, 64)]
    sketch.area(_BOARD, outline)
    _switch(sketch, 34, 82, 80)


def _switch(sketch: Sketch, left: float, right: float, y: float) -> None:
    """A slide switch, with its knob at the left."""
    sketch.line(_METAL, [(left, y), (right, y)], 12)
    sketch.line(_PLASTIC, [(left, y), (right, y)], 9)
    sketch.line(_WHITE, [(left, y), (left + 5, y)], 8)


def _cyton(sketch: Sketch) -> None:
    y = 42
    _header(sketch, y)
    _leads(sketch, y, 26)
    _clip(sketch, [(_SRB_X, y), (_SRB_X, 84)])
    _clip(sketch, [(_BIAS_X, y), (_BIAS_X, 84)])


def _daisy(sketch: Sketch) -> None:
    """The Daisy above the Cyton, with the Y-cable from both lower SRB pins to one clip."""
    upper, lower = 23, 63
    for y in (upper, lower):
        _header(sketch, y)
        _leads(sketch, y, 11)
    fork = (9, 80)
    sketch.line(_WHITE, [(_SRB_X, upper), (2, upper + 12), (2, 72), fork], 1.8)
    sketch.line(_WHITE, [(_SRB_X, upper)], 6)
    _clip(sketch, [(_SRB_X, lower), (_SRB_X, 72), fork, (9, 89)])
    _clip(sketch, [(_BIAS_X, lower), (_BIAS_X, 89)])


def _header(sketch: Sketch, y: float) -> None:
    """A board's edge with its two rows of pins. `y` is that of the lower row."""
    sketch.box(_BOARD, 6, y - 23, 99, y + 6)
    sketch.box(_PLASTIC, _SRB_X - 5, y - _ROW_GAP - 4, _AGND_X + 4, y + 4)
    for x in (_SRB_X, *_LEAD_XS, _BIAS_X, _AGND_X):
        sketch.line(_GOLD, [(x, y - _ROW_GAP)], 3)
        sketch.line(_GOLD, [(x, y)], 3)


def _leads(sketch: Sketch, y: float, length: float) -> None:
    for x in _LEAD_XS:
        sketch.line(_LEAD, [(x, y)], 5)
        sketch.line(_LEAD, [(x, y), (x, y + length)], 1.4)


def _clip(sketch: Sketch, wire: list[Place]) -> None:
    """A wire from a pin to an ear clip."""
    x, y = wire[-1]
    sketch.line(_WHITE, wire[:1], 6)
    sketch.line(_WHITE, wire, 1.8)
    sketch.line(_METAL, [(x - 3, y + 8), (x, y), (x + 3, y + 8)], 3.4)


def _pin_labels(y: float, between: str) -> list[tuple[str, Place]]:
    return [("SRB", (_SRB_X, y - 17)), (between, (51, y - 17)), ("BIAS", (_BIAS_X, y - 17))]


DONGLE = Drawing(
    _dongle,
    [(9, 7), (9, 75)],
    [
        ("GPIO 6", (39, 17)),
        ("RESET", (78, 17)),
        ("PC", (36, 66)),
        ("OFF", (58, 66)),
        ("BLE", (80, 66)),
    ],
)
CYTON = Drawing(_cyton, [(27, 86), (73, 88), (51, 76)], _pin_labels(42, "N1P–N8P"))
DAISY = Drawing(
    _daisy,
    [(21, 92), (73, 93), (51, 82)],
    [*_pin_labels(23, "Daisy"), *_pin_labels(63, "Cyton")],
)
