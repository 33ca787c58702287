"""A stateful property test: whatever is done and whatever breaks, nobody is cut off in silence.

It judges from outside `Reminders`: by the chimes that the room hears, what the screen shows, and
by whether a patient who wants help gets it.
"""

import math
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp
from typing import ClassVar

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from speller_models import save_model
from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.scene import Keyboard, Menu
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.troubled_ward import PARTS, TroubledWard

MINUTE = 60.0
STRENGTH = 2.0
_FRAME_SECONDS = 1 / 6  # one to a flash of the matrix
_CHOSEN_SILENCES = {"15 minutes": 900, "1 hour": 3600, "The night:\n10 hours": 36_000}
_PRESSES = st.integers(0, 19) | st.sampled_from([*Control, "7"])
_HEADSET_FAULTS = (
    ("plugged", False),
    ("dead", [2]),
    ("dead", [0, 2, 4, 6]),
    ("losing", 0.01),
    ("losing", 0.6),
)
_SETTINGS = (
    {},
    {"sequences": 1},
    {"stopping": "fixed", "sequences": 60},
    {"stopping": "twice"},
    {"speed": "careful"},
)


class AnythingHappens(RuleBasedStateMachine):
    model = None  # of the simulated person, at STRENGTH
    longest_absence = 200
    counts: ClassVar = Counter()

    def __init__(self):
        super().__init__()
        self.folder, self.ward = Path(mkdtemp()), None
        self.had_a_night = False
        self.data, self.stick = self.folder / "data", self.folder / "media/sda1"

    @initialize(
        seed=st.integers(0, 9999),
        spelling=st.sampled_from(_SETTINGS),
        fail_safe=st.booleans(),
        headset_on=st.booleans(),
    )
    def set_up(self, seed, spelling, fail_safe, headset_on):
        PatientFolder(self.data, "").install(self.model)
        lines = [f"{name} = {value!r}" for name, value in spelling.items()]
        text = "\n".join(["[spelling]", 'language = "none"', *lines, "[sound]", "relay_pin = 17\n"])
        (self.data / "settings.toml").write_text(text)
        change_setting(self.data / "settings.toml", "sound", "relay_fail_safe", fail_safe)
        self.seed, self.call_level = seed, "low" if fail_safe else "high"
        self.messages = {}  # each patient's, as it last stood on the screen
        self._switch_on(headset_on)

    def teardown(self):
        try:
            if self.ward:
                self._switch_off()
        finally:
            shutil.rmtree(self.folder)

    @rule(
        presses=st.lists(st.tuples(_PRESSES, st.sampled_from([0.3, 1, 6])), min_size=1, max_size=6)
    )
    def caregiver_presses_anything(self, presses):
        for press, pause in presses:
            self._press(press)
            self._wait(pause)

    @rule(
        button=st.integers(1, 11),
        answers=st.lists(st.integers(0, 3) | st.integers(0, 11), max_size=3),
    )
    def caregiver_goes_into_the_menu(self, button, answers):
        for _ in range(4):
            if getattr(self.ward.scene, "title", "") != "Menu":
                self._press(0 if isinstance(self.ward.scene, Menu) else Control.OTHER)
        for press in (button, *answers):
            self._press(press)
            self._wait(0.5)

    @rule(share=st.floats(0.02, 1))
    def everybody_walks_away(self, share):
        self._wait(share * self.longest_absence)

    @precondition(lambda self: not self.had_a_night)
    @rule(share=st.floats(0.02, 1), silenced=st.booleans())
    def the_headset_comes_off_for_the_night(self, share, silenced):
        self.had_a_night, self.ward.headset.plugged = True, False
        self._wait(30)
        for press in (Control.OTHER, 3) if silenced else ():
            self._press(press)
            self._wait(1)
        self._wait(share * self.longest_absence * 10)
        self.ward.headset.plugged = True

    @rule(letters=st.text("AEOST", min_size=1, max_size=3))
    def patient_types(self, letters):
        ward = self.ward
        ward.person.text = ward.message.draft.text + letters
        self._wait(20)
        self.ward.person.text = ""

    @rule(after=st.floats(0, 30), mended=st.booleans())
    def patient_wants_help(self, after, mended):
        if mended:  # or faults would pile up, and calls be rare
            self.all_is_mended()
        self._wait(after)
        ward = self.ward
        if ward.calling:
            return
        ward.person.turns_to("help")
        since, self.excused = ward.now, False
        self._wait(MINUTE, lambda: ward.calling)
        ward.person.errands.clear()
        if ward is not self.ward:  # it was shut down meanwhile
            return
        told = any(time > since - MINUTE for time in ward.ears.chimes)
        outcome = "called" if ward.calling else "told" if told else "silenced"
        assert outcome != "silenced" or self.excused, f"Cut off in silence at {ward.scene}"[:300]
        self.counts[f"wanted help: {outcome}"] += 1

    @rule(fault=st.sampled_from(_HEADSET_FAULTS))
    def headset_fails(self, fault):
        setattr(self.ward.headset, *fault)

    @rule(on=st.floats(2, 25), off=st.floats(1, 10), times=st.integers(2, 6))
    def headset_comes_and_goes(self, on, off, times):
        for plugged, seconds in ((False, off), (True, on)) * times:
            self.ward.headset.plugged = plugged
            self._wait(seconds)

    @rule(part=st.sampled_from(PARTS), hangs=st.booleans())
    def worker_fails(self, part, hangs):
        (self.ward.hung if hangs else self.ward.failing).add(part)

    @rule(screen=st.booleans())
    def screen_goes_or_disk_fills(self, screen):
        if screen:
            self.ward.unplug_screen(True)
        else:
            self.ward.disk_full = True

    @rule(kind=st.sampled_from(["model", "another's model", "phrases", "rubbish"]))
    def stick_goes_in(self, kind):
        shutil.rmtree(self.stick, ignore_errors=True)
        self.stick.mkdir(parents=True)
        if kind == "phrases":
            (self.stick / "phrases.txt").write_text("[Urgent]\nSuction\n[Talk]\nHello")
        elif kind == "rubbish":
            (self.stick / "\udcff.speller").write_bytes(b"\xff")
        elif not self.ward.disk_full:
            person = "" if kind == "model" else "Bo"
            save_model(replace(self.model, person=person, created="2031"), self.stick / "a.speller")
        self._wait(3)

    @rule()
    def all_is_mended(self):
        ward = self.ward
        ward.headset.plugged, ward.headset.dead, ward.headset.losing = True, [], 0
        ward.unplug_screen(False)
        ward.disk_full = False
        ward.mend(*PARTS)
        self._wait(12)

    @rule(headset_on=st.booleans())
    def power_is_cut(self, headset_on):
        """Only what is on the disk at this moment is left, and a disk that works lacks nothing."""
        ward = self.ward
        if self.disk_worked_since > ward.now - 12:
            return
        left = shutil.copytree(self.data, self.folder / "left", ignore=lambda *_: ["recordings"])
        self._switch_off()
        shutil.rmtree(self.data)
        left.rename(self.data)
        self._switch_on(headset_on)
        self.counts["power cuts"] += 1

    def _switch_on(self, headset_on):
        self.seed += 1
        ward = self.ward = TroubledWard(self.data, self.model, strength=STRENGTH, seed=self.seed)
        ward.loop.virtual.frame_seconds = _FRAME_SECONDS
        ward.headset.plugged = headset_on
        ward.watchers.append(self._check_frame)
        self.started = self.had_keys = self.disk_worked_since = self.relay_worked_since = ward.now
        self.silence_ends, self.shown, self.excused = -math.inf, -math.inf, False
        self.calling, self.call_changed = ward.calling, ward.now
        self.name = None
        self._wait(1)

    def _switch_off(self):
        ward, self.ward = self.ward, None
        self.counts["seconds"] += ward.now - self.started
        self.counts["reminders"] += len(ward.ears.chimes)
        ward.disk_full = False
        ward.close()

    def _press(self, press):
        ward, scene = self.ward, self.ward.scene
        answers = ward.calling
        if isinstance(scene, Menu) and not ward.dark:
            self._note_silence(scene, press)
        ward.loop.virtual.presses.append(Control.OTHER if ward.dark else press)
        self._wait(0.2)
        if answers and ward is self.ward:
            assert not ward.calling
            assert isinstance(scene, Menu) or not isinstance(ward.scene, Menu) or ward.scene.detail
            self.counts["calls answered"] += 1

    def _note_silence(self, menu, press):
        """How long a silence this press could be choosing, by the words on the screen."""
        if press in (Control.ENTER, Control.SWITCH):
            labels = menu.buttons
        else:
            labels = menu.buttons[press : press + 1] if isinstance(press, int) else ()
        for label in labels:
            seconds = _CHOSEN_SILENCES.get(label, 0)
            if label in ("Calibrate", "Start") and "For up to" in menu.detail:
                seconds = 60 * int(menu.detail.split("For up to ")[1].split()[0])
            if seconds:
                self.silence_ends = max(self.silence_ends, self.ward.now + seconds + 1)

    def _wait(self, seconds, until=lambda: False):
        ward = self.ward
        ward.run(lambda elapsed: elapsed > seconds or until())
        if ward.state.shutting_down:
            self._switch_off()
            self._switch_on(True)
            self.counts["shut down"] += 1

    def _check_frame(self, scene, now):
        ward = self.ward
        overlay, message, broken = ward.overlay, ward.message, ward.hung | ward.failing
        if overlay.silenced_minutes:
            assert now < self.silence_ends, "Silenced for longer than anybody chose"
            self.excused = True
        if overlay.cut_off:
            self.shown = now
        headset = ward.headset
        heard = headset.plugged and len(headset.dead) < 3 and headset.losing < 0.5 and not ward.dark
        keys = heard and isinstance(scene, Keyboard) and not scene.line.marked
        self.counts["seconds of keys"] += keys * _FRAME_SECONDS
        if keys or overlay.silenced_minutes or ward.calling:
            self.had_keys = now
        elif now - self.had_keys > MINUTE and not ward.state.shutting_down:
            assert ward.ears.chimes[-1:] > [now - MINUTE], f"Nobody was told at {scene}"
            # Keys that come back are believed until their first scores say otherwise.
            assert now - self.shown < 15, f"The screen does not show it at {scene}"

        if ward.calling != self.calling:
            self.calling, self.call_changed = ward.calling, now
        if "relay" in broken:
            self.relay_worked_since = now
        if now - self.call_changed > 0.3:
            assert ward.ears.alarm == overlay.calling == ward.calling
            if now - self.relay_worked_since > 11:
                assert (ward.pin == self.call_level) == ward.calling

        if ward.disk_full or "disk" in broken:
            self.disk_worked_since = now
        self._check_text(ward.state.patient.name, message, scene)

    def _check_text(self, name, message, scene):
        """Only the patient's own selections change it, whatever screens come between."""
        before = self.messages.get(name) or (self.messages.get("") if name == "Bo" else None)
        if before is not message:
            if before and (before.draft, before.history) != (message.draft, message.history):
                was_flashing = name == self.name and self.was_flashing
                assert was_flashing, f"{name!r} lost {before.draft} at {scene}"
            self.messages[name] = message
        self.name, self.was_flashing = name, isinstance(scene, Keyboard) and scene.running
