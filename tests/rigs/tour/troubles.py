"""The screens of what goes wrong while the patient spells, and of the checks that follow."""

from unittest.mock import patch

import numpy as np

from speller_bridge import Chunk
from speller_runtime.caregiving import response_check
from speller_runtime.caregiving.signal_watch import SCREEN_TOO_LATE
from speller_runtime.spelling.pages import MORE, OFFERING
from speller_runtime.spelling.scene import Keyboard
from tests.rigs.tour.conditions import says


def unplug_headset(ward):
    ward.headset.plugged = False
    ward.until(lambda: ward.overlay.cut_off)
    ward.press()
    ward.touch("15 minutes")
    ward.headset.plugged = True


def check_response(ward, keep_when):
    """The cap is fitted again. The patient selects nothing at first, and then the cued keys."""

    def is_cued():
        return isinstance(ward.scene, Keyboard) and ward.scene.cue is not None

    ward.person.text = ward.message.draft.text  # or they would delete it, as a mistake
    ward.menu("Reminders back on")
    _refit_cap(ward)
    keep_when("check-first-key", lambda: is_cued() and ward.overlay.notice.startswith("Stay"))
    keep_when("check-no-selection", says(ward, response_check.NO_SELECTION))
    ward.person.attending = True
    keep_when("check-second-key", lambda: is_cued() and ward.state.editor.page == MORE)
    keep_when("check-passed", says(ward, "The speller understands"))
    ward.person.attending = False
    with patch.object(response_check, "_LONG_SECONDS", 20):  # an hour takes too long to simulate
        keep_when("nothing-for-an-hour", says(ward, "The patient has selected nothing"))
    ward.menu("Night screen")
    _refit_cap(ward)
    ward.until(lambda: not ward.overlay.cut_off)
    keep_when("check-put-off-at-night", says(ward, "The cap is unchecked"))
    ward.menu("Night screen off")
    ward.person.attending = True
    ward.passes_the_check()


def _refit_cap(ward):
    ward.headset.plugged = False
    ward.wait(70)
    ward.headset.plugged = True


def offer_a_call(ward, keep_when):
    ward.person.errands.extend(("pain", "chest", "severe", "help"))
    keep_when("offer-of-a-call", lambda: ward.spelling and ward.scene.layout.name == OFFERING)
    ward.until(lambda: ward.calling)
    ward.person.attending = False
    ward.wait(70)
    keep_when("offer-taken", lambda: ward.spelling and ward.calling)
    ward.press()
    keep_when("offer-answered", says(ward, "The call is over"))
    ward.wait(5)


def have_unseen_troubles(ward, keep_when):
    """Troubles in which every electrode looks good, and the keys go on flashing."""
    with patch.object(ward.headset, "read", _noise_for(ward.headset.read)):
        keep_when("cap-off", lambda: ward.overlay.cut_off and says(ward, "The signal")())
    ward.person.attending = True
    ward.until(lambda: ward.spelling and not ward.overlay.cut_off)
    ward.passes_the_check()
    ward.headset.delay = 0.7
    ward.person.turns_to("yes")
    keep_when("screen-too-late", says(ward, SCREEN_TOO_LATE))
    keep_when("screen-too-late-reminding", lambda: ward.spelling and ward.overlay.cut_off)
    ward.headset.delay = 0.0
    ward.person.errands.clear()
    ward.passes_the_check()
    ward.disk_full = True
    ward.selects("yes")
    keep_when("cannot-save", says(ward, "Nothing can be saved"))
    ward.disk_full = False
    ward.until(lambda: not ward.overlay.notice)


def _noise_for(read):
    """The headset's `read`, but with the quiet noise of leads that touch nothing."""
    rng = np.random.default_rng(0)

    def read_noise(now):
        chunk = read(now)
        return None if chunk is None else Chunk(rng.normal(0, 4, chunk.microvolts.shape))

    return read_noise
