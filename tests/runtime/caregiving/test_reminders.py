"""The watches over the frames, each alone: when the room is reminded, to the second."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import pytest

from speller_bridge.acquisition import Link
from speller_bridge.quality import Verdict
from speller_models import load_model
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Score
from speller_models.misfit import Resemblance
from speller_runtime.caregiving.reminders import Reminders
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.spelling.scene import Electrodes, Keyboard, Line, Menu
from speller_runtime.spelling.senses import Senses, Signal
from speller_runtime.spelling.trial import Flash, Trial
from tests.test_released import FIRST

MODEL = load_model(FIRST / "linear.speller")
KEYS = Keyboard(LAYOUTS["matrix"], "flash")
NO_HELP = Keyboard(LAYOUTS["matrix-paper"], "flash")
MENU = Menu("Menu", "", ("Back",))
START = 5000.0


class Room:
    def __init__(self):
        self.senses = Senses(START, 1 / 60, Signal(Link.STREAMING))
        self.model = MODEL
        self.reminders = Reminders(self.senses, self._hear)
        self.times, self.said = [], ""
        self.new_trial()

    def new_trial(self):
        self._trial = Trial(1, "matrix", KEYS.layout)

    def sees(self, scene, seconds, weights=(1.0,), calling=False):
        """A keyboard's flashes come back with these weights in every second."""
        for _ in range(seconds):
            if isinstance(scene, Keyboard):
                self._trial.weights.extend(weights)
                scene = scene._replace(flash=Flash(self._trial, frozenset(), False))
            self.reminders.watch(scene, self.model, calling)
            self.senses.now += 1

    def selects_the_first_key(self, p_key):
        """With this posterior, by a stopping rule that selects however unsure it is."""
        n_others = len(KEYS.layout.keys)  # not attending is one of them
        prior = [p_key] + [(1 - p_key) / n_others] * n_others
        decoder = Decoder(self.model.likelihood, None)
        self._trial.start_decoding(decoder, prior, Stopping("fixed", sequences=1), "choosing")
        self._trial.decision.add([1], Score(0.0, 1.0, 0.0), ends_sequence=True)
        assert self._trial.place == 0

    def _hear(self, text):
        self.times.append(self.senses.now - START)
        self.said = text


@pytest.fixture
def room():
    return Room()


def test_the_first_reminder_comes_after_20_seconds_and_then_one_every_45(room):
    room.sees(KEYS, 100)
    room.sees(MENU, 20)
    assert (room.times, room.reminders.reminding) == ([], False)
    room.sees(MENU, 100)
    assert (room.times, room.reminders.reminding) == ([120, 166, 212], True)


def test_starting_up_gets_the_same_patience(room):
    assert (room.reminders.reminding, room.reminders.advice, room.reminders.silenced_minutes) == (
        False,
        "",
        0,
    )
    room.sees(MENU, 30)
    assert room.times == [21]


@pytest.mark.parametrize(
    ("scene", "cause", "also_shown"),
    [
        (MENU, "look at the speller's screen", False),
        (KEYS._replace(line=Line(marked="A")), "look at the speller's screen", False),
        (Electrodes(("Fz",), (Verdict.GOOD,), "All good."), "look at the speller's screen", False),
        (Electrodes(("Fz", "Cz"), (Verdict.GOOD, Verdict.OFF), "Wet Cz."), "Wet Cz.", False),
        (Electrodes(("Fz",), (Verdict.OFF,), "Wet Fz."), "Wet Fz.", False),
        (NO_HELP, "no help key", True),
    ],
)
def test_the_cause_is_said_and_is_shown_if_the_screen_would_not_say(room, scene, cause, also_shown):
    room.sees(KEYS, 1)
    room.sees(scene, 10)
    assert room.reminders.advice == ""
    room.sees(scene, 40)
    assert cause in room.said
    assert (cause in room.reminders.advice) == also_shown


def test_the_cause_that_must_be_mended_first_is_the_one_said(room):
    room.model = replace(MODEL, expected=replace(MODEL.expected, usable=False))
    room.sees(NO_HELP, 46)
    assert "no usable model" in room.said
    room.model, room.senses.signal = None, Signal(Link.SILENT)
    room.sees(NO_HELP, 46)
    assert "No signal from the headset" in room.said
    room.senses.frame_seconds = None
    room.sees(NO_HELP, 46)
    assert "no screen" in room.said


@pytest.mark.parametrize(("separation", "reminded"), [(0.9, True), (1.0, False)])
def test_how_weak_a_model_may_be(room, separation, reminded):
    room.model = replace(MODEL, likelihood=replace(MODEL.likelihood, separation=separation))
    room.sees(KEYS, 30)
    assert ("no usable model" in room.said) == reminded


def test_mending_the_fault_ends_the_reminders_and_soon_the_banner(room):
    room.sees(MENU, 60)
    room.sees(KEYS, 1)
    assert room.reminders.reminding
    room.sees(KEYS, 1)
    assert not room.reminders.reminding
    room.sees(KEYS, 200)
    assert (room.times, room.reminders.reminding) == ([21], False)


@pytest.mark.parametrize(("offered", "reminded"), [(5, True), (29, True), (32, False)])
def test_help_that_comes_and_goes_must_stay_for_half_a_minute(room, offered, reminded):
    for _ in range(20):
        room.sees(KEYS, offered)
        room.sees(MENU, 3)
    assert bool(room.times) == reminded
    assert all(b - a > 45 for a, b in pairwise(room.times))


def test_a_reminder_between_two_breaks_is_on_time_and_stays_on_the_screen(room):
    for _ in range(2):
        room.sees(KEYS, 20)
        room.sees(MENU, 3)
    room.sees(KEYS, 20)
    assert (room.times, room.reminders.reminding) == ([56], True)
    room.sees(KEYS, 5)
    assert not room.reminders.reminding


@pytest.mark.parametrize(
    ("keys", "p_key", "reminded"), [(KEYS, 0.99, False), (NO_HELP, 0.99, True), (KEYS, 0.3, True)]
)
def test_a_sure_selection_shows_that_help_was_in_reach_if_it_has_a_key(room, keys, p_key, reminded):
    for _ in range(10):
        room.new_trial()
        room.sees(keys, 10)
        room.selects_the_first_key(p_key)
        room.sees(keys._replace(chosen=0), 1)
        room.sees(MENU, 3)
    assert bool(room.times) == reminded


@pytest.mark.parametrize(
    ("weights", "reminded"),
    [
        ([1.0] * 12 + [0.0] * 8, False),
        ([1.0] * 11 + [0.0] * 9, True),
        ([0.36] * 20, False),
        ([0.34] * 20, True),
        ([], True),
    ],
)
def test_how_poor_a_signal_may_be(room, weights, reminded):
    room.sees(KEYS, 60)
    room.new_trial()
    room.sees(KEYS, 35, weights)
    assert ("too poor" in room.said, "too poor" in room.reminders.advice) == (reminded, reminded)


def test_a_pause_between_trials_is_not_a_loss_of_signal(room):
    for _ in range(10):
        room.sees(KEYS, 10)
        room.sees(KEYS, 11, weights=[])
        room.new_trial()
    assert room.times == []


def test_keys_that_come_back_get_time_for_their_first_scores(room):
    room.sees(MENU, 15)
    room.sees(KEYS, 8, weights=[])
    room.sees(KEYS, 100)
    assert room.times == []


def test_a_poor_signal_stays_poor_across_a_break_in_the_keys(room):
    room.sees(KEYS, 40, weights=[0.0] * 6)
    room.sees(MENU, 1)
    room.sees(KEYS, 2, weights=[])
    assert room.reminders.reminding


def test_a_cap_that_may_have_been_put_back_is_not_blamed_until_it_is_compared(room):
    room.senses.signal = Signal(Link.STREAMING, resemblance=Resemblance(distance=2.0, scale=0.1))
    room.sees(KEYS, 50)
    room.senses.signal = Signal(Link.STREAMING)
    room.sees(MENU, 5)
    room.sees(KEYS, 20)
    assert (room.times, room.reminders.reminding, room.reminders.advice) == ([21], True, "")
    room.sees(KEYS, 20)  # and no comparison ever comes
    assert room.times == [21, 92]


def test_a_cap_that_is_found_to_be_back_is_not_blamed_while_the_label_lingers(room):
    room.senses.signal = Signal(Link.STREAMING, resemblance=Resemblance(distance=2.0, scale=0.1))
    room.sees(KEYS, 60)
    assert "Check the cap" in room.reminders.advice
    room.senses.signal = Signal(Link.STREAMING, resemblance=Resemblance(distance=0.1, scale=1.0))
    room.sees(KEYS, 1)
    assert (room.reminders.reminding, room.reminders.advice) == (True, "")


def test_a_call_needs_no_reminder_until_it_is_answered(room):
    room.sees(MENU, 100, calling=True)
    room.sees(MENU, 30)
    assert room.times == [120]


def test_a_silence_counts_down_in_whole_minutes_and_ends_by_itself(room):
    room.reminders.silence(3600)
    left = []
    for seconds in (0, 59, 1, 3539, 1, 30):
        room.sees(MENU, seconds)
        left.append(room.reminders.silenced_minutes)
    assert (left, room.times) == ([60, 60, 59, 1, 0, 0], [3620])


@pytest.mark.parametrize(("before", "during"), [(0, 5), (2, 5), (60, 60)])
def test_a_silence_for_one_task_leaves_the_earlier_one_however_it_ends(room, before, during):
    room.reminders.silence(60 * before)
    with suppress(KeyError), room.reminders.silenced(300):
        assert room.reminders.silenced_minutes == during
        raise KeyError
    assert room.reminders.silenced_minutes == before
