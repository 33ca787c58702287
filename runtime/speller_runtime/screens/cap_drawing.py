"""The drawing that shows how the cap goes on: a head from the side, with the steps numbered."""

from speller_runtime.screens.sketch import Drawing, Sketch
from speller_runtime.screens.symbols import arc

_SKIN = (222, 186, 156)
_SHADE = (180, 140, 112)
_CLOTH = (58, 116, 176)
_SEAM = (34, 78, 126)
_WHITE = (240, 243, 248)
_GEL = (120, 214, 226)
_DARK = (52, 40, 36)
_CENTRE = (48, 44)  # of the skull
_RADIUS = 30
_FACE = [
    *[(19, 38), (18, 46), (19, 50), (13, 61), (13.5, 62.5), (18, 64), (17.5, 68), (19, 70)],
    *[(18.5, 72), (20, 75), (20, 79), (22, 82), (26, 83), (36, 81), (38, 86), (37, 98)],
    *[(68, 98), (65, 84), (65, 72), (70, 62)],
]
_RIM = [(73, 63), (62, 61), (56, 52), (50, 47), (43, 47), (36, 42), (18, 35)]
_ELECTRODES = [(29, 25), (48, 17.5), (66, 25), (74, 43), (60, 39), (71, 55)]
_STEP_PLACES = [(37, 6), (57, 71), (87, 19)]  # for the cap, the clips and the gel


def _draw(sketch: Sketch) -> None:
    sketch.area(_SKIN, [*arc(*_CENTRE, _RADIUS, -35, 170), *_FACE])
    sketch.line(_DARK, arc(27, 49.5, 3.5, 210, 330), 1.1)  # a closed eye
    sketch.line(_SHADE, [(19, 70), (24, 70)], 1)
    sketch.line(_SEAM, [(41, 45), (38, 62), (31, 81)], 3)  # the strap
    sketch.area(_CLOTH, [*arc(*_CENTRE, _RADIUS + 1.5, -36, 163), *reversed(_RIM)])
    sketch.line(_SEAM, _RIM, 1.8)
    sketch.line(
        _SHADE, [*arc(48.5, 55, 4, 170, -30), (50, 62), (47.5, 63), (46, 61)], 1.4
    )  # the ear
    sketch.line(_WHITE, [(48.5, 66), (48, 76), (52, 88), (58, 97)], 0.8)  # the clip's wire
    sketch.line(_DARK, [(48.5, 62), (48.5, 66)], 3.4)
    for place in _ELECTRODES:
        sketch.line(_WHITE, [place], 6.4)
        sketch.line(_SEAM, [place], 2.2)
    sketch.line(_WHITE, [(66, 25), (73, 18)], 1)  # the syringe: its tip, barrel, gel and plunger
    sketch.line(_WHITE, [(74, 17), (83, 8)], 5.2)
    sketch.line(_GEL, [(74, 17), (79, 12)], 3.2)
    sketch.line(_WHITE, [(83, 8), (87.5, 3.5)], 1.4)
    sketch.line(_WHITE, [(85.5, 1.5), (89.5, 5.5)], 1.4)
    sketch.line(_WHITE, [(48, 1.5), (48, 10)], 1.2)  # an arrow to the top of the head
    sketch.line(_WHITE, [(45, 7), (48, 10), (51, 7)], 1.2)


CAP = Drawing(_draw, _STEP_PLACES)
