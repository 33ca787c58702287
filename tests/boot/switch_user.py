"""A patient with no headset, who watches the screen and presses a switch."""

from speller_runtime.screens.grid import key_boxes
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling import switch_practice
from speller_runtime.spelling.patient_switch import HOLD_SECONDS
from tests.boot.patient import BODY, LAYOUT, keys_in

_LONGEST_SECONDS = 600  # by the host's clock
_PRESS_SECONDS = 0.1
# Scanning takes its step from the practice. A patient who is slow there and quick afterwards has
# over a second to spare, however late a busy host shows them the screen.
_PRACTISING_REACTION, _SCANNING_REACTION = 1.5, 0.3
_N_PRACTICE_PRESSES = 6
_PRACTICE_KEY = key_boxes(switch_practice._LAYOUT, BODY)[switch_practice._PLACE]


class SwitchUser:
    """`kind` is what their interface poses as: keyboard, mouse, joystick or pin."""

    def __init__(self, machine, kind):
        self._machine = machine
        self.kind = kind

    def plugs_in(self, closed=False):
        self._machine.plug(self.kind)
        if closed:
            self.closes()
        self._machine.wait(3)  # for udev

    def unplugs(self):
        self._machine.unplug(self.kind)

    def closes(self):
        self._machine.set_button(self.kind, True)
        if self.kind == "mouse":  # one that lies in a hand also moves
            self._machine.move_mouse(15, 10)

    def opens(self):
        self._machine.set_button(self.kind, False)

    def presses(self, n_presses=1, after=0.5, seconds=_PRESS_SECONDS):
        for _ in range(n_presses):
            self._machine.wait(after)
            self.closes()
            self._machine.wait(seconds)
            self.opens()

    def holds(self):
        self.presses(seconds=HOLD_SECONDS + 1)

    def practises(self):
        def middle_key_is(colour):
            rim = _PRACTICE_KEY.centery, _PRACTICE_KEY.left + 4
            return lambda pixels: (pixels[rim] == colour).all()

        is_cued = middle_key_is(Theme.cue)
        self._machine.within(10, lambda: is_cued(self._machine.screenshot()), "the practice")
        for _ in range(_N_PRACTICE_PRESSES):
            self._awaits(middle_key_is(Theme.lit), "the middle key")
            self.presses(after=_PRACTISING_REACTION)

    def scans_to(self, name):
        """Press for that key's row of the matrix, and then for the key."""
        place = LAYOUT.names.index(name)
        row = {each for each, cell in enumerate(LAYOUT.cells) if cell[0] == LAYOUT.cells[place][0]}
        for keys in (row, {place}):
            self._awaits(lambda pixels, keys=keys: keys_in(pixels, Theme.lit) == keys, name)
            self.presses(after=_SCANNING_REACTION)

    def _awaits(self, is_lit, what):
        """Return as it lights. If it is lit already, there may be no time left to press."""
        was_lit = is_lit(self._machine.screenshot())
        for _ in self._machine.frames(_LONGEST_SECONDS):
            now_lit = is_lit(self._machine.screenshot())
            if now_lit and not was_lit:
                return
            was_lit = now_lit
        raise AssertionError(f"The light never came to {what}")
