"""A stateful property test of the whole device: anything is done, and anything breaks.

Each rule is something that a patient, a caregiver or a fault does. `CallInvariants` and
`TextInvariants` check every frame. Rules are plain methods, so a test can also call them in an
order of its own, and the steps that Hypothesis prints on a failure run as they stand.
"""

import shutil
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from speller_models import save_model
from speller_runtime.caregiving.dialogs import NIGHT_SECONDS
from speller_runtime.paradigms.presets import preset
from speller_runtime.settings.file import change_setting
from speller_runtime.spelling import routes
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Message, Utterance
from speller_runtime.spelling.scene import Menu
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.simulated import simulated_model
from tests.rigs.call_invariants import MINUTE, CallInvariants, describe
from tests.rigs.observed_ward import ObservedWard, Selected
from tests.rigs.phone import save_voice_memo
from tests.rigs.text_invariants import TextInvariants
from tests.rigs.troubled_ward import PARTS

STRENGTH = 2.0  # of the simulated patient's response. It is strong, so that much gets done
OLD_TEXT = "Qzx from an earlier release" + ", Qzx and so on" * 7  # to be learnt, and slow to read
OTHER_PATIENT = "Cy"
_FIRST_DATE = 2e9  # seconds since 1970
_OFF_SECONDS = 600.0  # between switching off and on
_SAVING_SECONDS = 12.0  # in which a disk that works catches up
_SELECTING_SECONDS = 90.0  # for which the patient tries to reach a key
_CHOSEN_SILENCES = {"15 minutes": 900, "1 hour": 3600, "The night:\n10 hours": 36_000}
_PRESSES = st.integers(0, 19) | st.sampled_from([*Control, "7"])
_HEADSET_FAULTS = (
    ("plugged", False),
    ("dead", [2]),
    ("dead", [0, 2, 4, 6]),
    ("losing", 0.01),
    ("losing", 0.6),
)
_CAP_NOISES = ((1, 0), (3, 0), (10, 0), (10, 0.7))  # microvolts, and the share that all leads have
_SETTINGS = (
    {},
    {"language": "en"},
    {"sequences": 1},
    {"stopping": "fixed", "sequences": 60},
    {"stopping": "twice"},
    {"speed": "careful"},
)
# These name the keys that the patient selects, in order.
_ERASURES = ("delete", "delete-word", "confirm", "confirm undo", "undo")
_SAYINGS = (
    "speak",
    "yes",
    "again",
    "earlier phrase1",
    "urgent phrase1",
    "head mild",
    "chest severe help",
    "leg unbearable",
    "stop-call",
    "come",
    "keep-phrase own-phrases phrase1",
)
_WRITINGS = (
    "new-note",
    "note1",
    "put-aside",
    "pick1 replace A end",
    "pick1 remove end",
    "read-pages",
    "read-aloud",
    "export confirm",
    "delete-note confirm",
)
# Faults pile up, and the patient would seldom get anything done if nobody mended them first.
_MENDED = st.sampled_from([True, False, True])


def model_for(paradigm):
    """The simulated patient's model, from a calibration that is short to save time."""
    return simulated_model(preset(paradigm), 0, STRENGTH, "BRAIN")


class AnythingHappens(RuleBasedStateMachine):
    """One device with two patients, who both have `model`. It sets the paradigm.

    What happens is added to `counts`. `longest_absence` is in seconds.
    """

    def __init__(self, model, counts=None, longest_absence=200):
        super().__init__()
        self.model = model
        self.counts = Counter() if counts is None else counts
        self.longest_absence = longest_absence
        self.folder = Path(mkdtemp())
        self.data = self.folder / "data"
        self.stick = self.folder / "media/sda1"
        self.ward = None
        self.had_a_night = False
        self.night_was_silenced = False  # at the last switching off
        self.next_start = _FIRST_DATE

    @initialize(
        seed=st.integers(0, 9999),
        spelling=st.sampled_from(_SETTINGS),
        fail_safe=st.booleans(),
        headset_on=st.booleans(),
        knows_the_date=st.booleans(),
    )
    def set_up(self, seed, spelling, fail_safe, headset_on, knows_the_date):
        unnamed = PatientFolder(self.data, "")
        unnamed.install(self.model)
        unnamed.save_editor_state(EditorState(Message(entries=(Utterance(OLD_TEXT),))))
        PatientFolder(self.data, OTHER_PATIENT).install(self.model)
        lines = [f"{name} = {value!r}" for name, value in ({"language": "none"} | spelling).items()]
        text = "\n".join(["[spelling]", *lines, "[sound]", "relay_pin = 17\n"])
        (self.data / "settings.toml").write_text(text)
        change_setting(self.data / "settings.toml", "sound", "relay_fail_safe", fail_safe)
        self.seed = seed
        self.call_level = "low" if fail_safe else "high"
        self.knows_the_date = knows_the_date
        self.texts = TextInvariants([OLD_TEXT], [OTHER_PATIENT])
        self._switch_on(headset_on)

    def teardown(self):
        try:
            if self.ward:
                self._switch_off()
        finally:
            shutil.rmtree(self.folder)

    # The caregiver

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
        self._open_menu()
        for press in (button, *answers):
            self._press(press)
            self._wait(0.5)

    @rule()
    def caregiver_answers_any_call(self):
        if self.ward.calling:
            self._press(Control.OTHER)
            self._wait(5)

    @rule(n_pages=st.integers(1, 5))
    def caregiver_reads_the_messages(self, n_pages):
        self._open_menu()
        for label in ("Messages", *["Next"] * (n_pages - 1)):
            self._touch(label)
            if self._touch("15 minutes"):
                self.counts["messages read in silence"] += 1
        if self._touch("Back", "Back to spelling"):
            self.counts["messages read"] += 1

    @rule(
        topic=st.sampled_from(["my phrases", "Urgent", "Talk", "New topic"]),
        edit=st.sampled_from(["New phrase", "Reword", "Delete", "Hear it", "Remove recording"]),
        finishes=st.booleans(),
    )
    def caregiver_edits_a_phrase(self, topic, edit, finishes):
        """It is the topic's first. Unless they finish, they walk away before the last question."""
        self._open_menu()
        if not self._touch("Patient", "Phrases", topic):
            return
        if topic == "New topic":
            self._type("Mine")
        elif edit == "New phrase":
            self._touch(edit)
        elif len(getattr(self.ward.scene, "buttons", ())) > 2:
            self._press(2)
            self._touch(edit)
        if finishes:
            self._type(" and tea")
            for label in ("Add it", "Reword", "Delete"):
                if len(getattr(self.ward.scene, "buttons", ())) == 2:
                    self._touch(label)
            self._touch("Back", "Back", "Back", "Back")
            self.counts["phrases edited"] += 1

    @rule(full_disk=st.booleans(), restart=st.booleans())
    def caregiver_changes_the_patient(self, full_disk, restart):
        """A restart comes only once there is room on the disk again."""
        self.all_is_mended()
        self.ward.disk_full = full_disk
        before = self.ward.state.patient.name
        self._open_menu()
        other = "Unnamed" if before == OTHER_PATIENT else OTHER_PATIENT
        self._touch("Patient", "Change patient", other, "Back", "Back to spelling")
        if self.ward.state.patient.name != before:
            self.counts["patient changed on a full disk" if full_disk else "patient changed"] += 1
        if restart:
            self._wait(20)
            self.ward.disk_full = False
            self._wait(_SAVING_SECONDS + 1)
            self.power_is_cut(headset_on=True)

    @rule(share=st.floats(0.02, 1))
    def everybody_walks_away(self, share):
        self._wait(share * self.longest_absence)

    @precondition(lambda self: not self.had_a_night)
    @rule(share=st.floats(0.02, 1), silenced=st.booleans())
    def the_headset_comes_off_for_the_night(self, share, silenced):
        self.had_a_night = True
        self.ward.headset.plugged = False
        self._wait(30)
        for press in (Control.OTHER, 3) if silenced else ():
            self._press(press)
            self._wait(1)
        self._wait(share * self.longest_absence * 10)
        self.ward.headset.plugged = True

    @rule(kind=st.sampled_from(["model", "another's model", "phrases", "voice", "rubbish"]))
    def stick_goes_in(self, kind):
        shutil.rmtree(self.stick, ignore_errors=True)
        self.stick.mkdir(parents=True)
        if kind == "phrases":
            (self.stick / "phrases.txt").write_text("[Urgent]\nSuction\n[Talk]\nHello")
        elif kind == "voice":
            save_voice_memo(self.stick / "Thank you.m4a")
            save_voice_memo(self.stick / "Memo 1.m4a", hertz=500)
        elif kind == "rubbish":
            (self.stick / "\udcff.speller").write_bytes(b"\xff")
        elif not self.ward.disk_full:
            person = "" if kind == "model" else "Bo"
            save_model(replace(self.model, person=person, created="2031"), self.stick / "a.speller")
        self._wait(3)

    # The patient

    @rule(letters=st.text("AEOSTQ", min_size=1, max_size=3), mended=_MENDED)
    def patient_types(self, letters, mended=False):
        ward = self._ready_patient(mended)
        ward.person.text = ward.message.draft.text + letters
        self._wait(20 * len(letters), lambda: ward.person.finished)
        ward.person.text = ""

    @rule(keys=st.sampled_from(_ERASURES), mended=_MENDED)
    def patient_erases(self, keys, mended=False):
        self._select(keys, mended)

    @rule(keys=st.sampled_from(_SAYINGS), mended=_MENDED)
    def patient_speaks(self, keys, mended=False):
        self._select(keys, mended)

    @rule(keys=st.sampled_from(_WRITINGS), mended=_MENDED)
    def patient_corrects_or_uses_notes(self, keys, mended=False):
        self._select(keys, mended)

    @rule(entry=st.sampled_from(["entry1", "entry2", "unsure"]), mended=_MENDED)
    def patient_deletes_an_entry(self, entry, mended=False):
        self._select(f"{entry} forget", mended)

    @rule(mended=_MENDED)
    def patient_hides_or_shows_the_draft(self, mended=False):
        self._select("show" if self.ward.editor_state.hides_draft else "hide", mended)

    @rule(microvolts=st.sampled_from([25, 45]), night_screen=st.booleans())
    def patient_falls_asleep(self, microvolts, night_screen):
        """They have slow waves, and attend to nothing, until they next want something."""
        if night_screen:
            self._open_menu()
            self._touch("Night screen")
        self.ward.person.attending = False
        self.ward.headset.start_slow_waves(microvolts)
        self._suffer("slow waves")

    @rule(after=st.floats(0, 30), mended=st.booleans())
    def patient_wants_help(self, after, mended):
        """Within a minute they get it, or the room is told that they cannot."""
        self._ready_patient(mended)
        self._wait(after)
        ward = self.ward
        if ward.calling:
            return
        since = ward.now
        ward.person.turns_to("help")
        self._wait(MINUTE, lambda: ward.calling)
        if ward is self.ward:  # or it was shut down meanwhile
            self.counts[f"wanted help: {self._outcome_of_wanting_help(since)}"] += 1
        ward.person.errands.clear()

    # Faults

    @rule(fault=st.sampled_from(_HEADSET_FAULTS))
    def headset_fails(self, fault):
        setattr(self.ward.headset, *fault)

    @rule(on=st.floats(2, 25), off=st.floats(1, 10), times=st.integers(2, 6))
    def headset_comes_and_goes(self, on, off, times):
        for plugged, seconds in ((False, off), (True, on)) * times:
            self.ward.headset.plugged = plugged
            self._wait(seconds)

    @rule(noise=st.sampled_from(_CAP_NOISES))
    def cap_comes_off(self, noise):
        self.ward.headset.come_off(*noise)
        self._suffer("cap off")

    @rule(seconds=st.sampled_from([0.3, 0.4, 0.7]))
    def screen_lags(self, seconds):
        self.ward.headset.delay = seconds
        self.counts["late screens"] += 1

    @rule()
    def flashes_leak(self):
        self.ward.headset.leak_flashes()
        self._suffer("leaks")

    @rule()
    def pump_beats_at_the_flash_rate(self):
        self.ward.headset.pump_period = self.ward.frame_seconds
        self._suffer("pumps")

    @rule(share=st.sampled_from([0.0, 0.2]))
    def response_fades(self, share):
        """Unlike the other faults, it outlasts a power cut."""
        self.ward.headset.strength = share * STRENGTH
        self.counts["faded responses"] += 1

    @rule(part=st.sampled_from(PARTS), hangs=st.booleans())
    def worker_fails(self, part, hangs):
        (self.ward.hung if hangs else self.ward.failing).add(part)

    @rule(screen=st.booleans())
    def screen_goes_or_disk_fills(self, screen):
        if screen:
            self.ward.unplug_screen(True)
        else:
            self.ward.disk_full = True

    @rule()
    def all_is_mended(self):
        ward = self.ward
        ward.headset.mend()
        ward.unplug_screen(False)
        ward.disk_full = False
        ward.mend(*PARTS)
        self._wait(_SAVING_SECONDS)

    @rule(headset_on=st.booleans())
    def power_is_cut(self, headset_on):
        """Only what is on the disk at this moment is left, and a disk that works lacks nothing."""
        if self.disk_worked_since > self.ward.now - _SAVING_SECONDS:
            return
        left = shutil.copytree(self.data, self.folder / "left", ignore=lambda *_: ["recordings"])
        strength = self.ward.headset.strength
        self._switch_off()
        shutil.rmtree(self.data)
        left.rename(self.data)
        self._switch_on(headset_on)
        self.ward.headset.strength = strength
        self.counts["power cuts"] += 1

    def _switch_on(self, headset_on):
        self.seed += 1
        ward = self.ward = ObservedWard(
            self.data, self.model, STRENGTH, self.seed, self.next_start, self.knows_the_date
        )
        ward.headset.plugged = headset_on
        ward.watchers.append(self._check_frame)
        self.disk_worked_since = ward.now
        self.calls = CallInvariants(ward, self.call_level)
        if self.night_was_silenced:  # it goes on, for the device cannot tell how long it was off
            self.calls.allow_silence(NIGHT_SECONDS)
        self.texts.follow(ward)
        self._wait(1)

    def _switch_off(self):
        ward = self.ward
        self.ward = None
        self.night_was_silenced = ward.overlay.night and ward.overlay.silenced_minutes > 0
        self.next_start = ward.true_time + _OFF_SECONDS
        self.counts["seconds"] += ward.now - ward.started
        self.counts["reminders"] += len(ward.ears.chimes)
        ward.disk_full = False
        ward.close()

    def _suffer(self, trouble):
        """Count a trouble, and leave it for long enough to do harm."""
        self.counts[trouble] += 1
        self._wait(MINUTE + 5)

    def _ready_patient(self, mended):
        """Wake the patient, and return the ward."""
        self.ward.person.attending = True
        self.ward.headset.stop_slow_waves()
        if mended:
            self.all_is_mended()
        return self.ward

    def _select(self, names, mended):
        """The patient selects these keys in turn, and gives up at one that they cannot get."""
        ward = self._ready_patient(mended)
        errands = ward.person.errands
        for name in names.split():
            if ward is not self.ward or routes.towards_key(ward.state.editor, name) is None:
                return
            ward.person.turns_to(name)
            self._wait(_SELECTING_SECONDS, lambda: not errands)
            if errands:
                errands.clear()
                return
        self._wait(5)  # for the banner of what was spoken

    def _outcome_of_wanting_help(self, since):
        ward = self.ward
        if ward.calling:
            return "called"
        if self.calls.room_was_told(since - MINUTE):
            return "told"
        if self.calls.silence_seen_at > since:
            return "silenced"
        # No EEG tells this from rest. `CallInvariants` checks the notices that are promised.
        assert ward.headset.strength < STRENGTH, f"Cut off in silence at {describe(ward.scene)}"
        return "faded, and nobody knew"

    def _open_menu(self):
        self.caregiver_answers_any_call()
        for _ in range(6):
            scene = self.ward.scene
            if getattr(scene, "title", "") != "Menu":
                self._press(Control.BACK if isinstance(scene, Menu) else Control.OTHER)

    def _touch(self, *labels):
        """Touch the buttons that begin so. Return False at the first that is not on the screen."""
        for label in labels:
            self._wait(1)  # to read it
            buttons = getattr(self.ward.scene, "buttons", ())
            places = [place for place, button in enumerate(buttons) if button.startswith(label)]
            if not places:
                return False
            self._press(places[0])
        return True

    def _type(self, text):
        """Type on a real keyboard and touch Done, if the screen asks for a text."""
        if getattr(self.ward.scene, "takes_text", False):
            self.ward.loop.virtual.presses.extend(text)
            self._touch("Done")

    def _press(self, press):
        ward = self.ward
        scene = ward.scene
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
        """Allow the longest silence that this press could be choosing, by the screen's words."""
        if press in (Control.ENTER, Control.SWITCH):
            labels = menu.buttons
        else:
            labels = menu.buttons[press : press + 1] if isinstance(press, int) else ()
        for label in labels:
            seconds = _CHOSEN_SILENCES.get(label, 0)
            if label in ("Calibrate", "Start") and "For up to" in menu.detail:
                seconds = 60 * int(menu.detail.split("For up to ")[1].split()[0])
            if seconds:
                self.calls.allow_silence(seconds)

    def _wait(self, seconds, until=lambda: False):
        ward = self.ward
        ward.run(lambda elapsed: elapsed > seconds or until())
        if ward.state.shutting_down:
            self._switch_off()
            self._switch_on(True)
            self.counts["shut down"] += 1

    def _check_frame(self, scene, now):
        ward = self.ward
        events = ward.events
        ward.events = []
        self.calls.check(scene, events)
        self.texts.check(scene, events)
        if ward.disk_full or "disk" in ward.hung | ward.failing:
            self.disk_worked_since = now
        self.counts["seconds of keys"] += self.calls.keys_work * ward.frame_seconds
        for event in events:
            if isinstance(event, Selected):
                self.counts[f"selected: {event.key.action.name.lower()}"] += 1


@contextmanager
def scripted(model, seed=0, spelling=None):
    """An `AnythingHappens` that has been on for a while, for a test to call its rules."""
    state = AnythingHappens(model)
    try:
        state.set_up(seed, spelling or {}, fail_safe=False, headset_on=True, knows_the_date=False)
        state.all_is_mended()
        yield state
    finally:
        state.teardown()
