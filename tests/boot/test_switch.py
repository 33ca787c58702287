"""The patient's switch in the booted system, beside a touch screen and the caregiver's switch."""

import pytest

from speller_runtime.spelling.patient_switch import HOLD_SECONDS
from tests.boot.machine import SIZE, soon
from tests.boot.room import BOOT_SECONDS, MENU, WAITING, WELCOME
from tests.boot.switch_user import SwitchUser

ANSWERED_SECONDS = 5  # after a call has been answered, presses do nothing for 4 s
NO_SWITCH = "sed -i '/^\\[switch/,/^$/s/^\\(input\\|use\\) = .*/\\1 = \"\"/'"


@pytest.mark.parametrize(
    "kind", [pytest.param("keyboard", marks=pytest.mark.short), "mouse", "joystick", "pin"]
)
def test_the_patient_calls_and_only_the_caregiver_answers(room, kind):
    user = gets_a_switch_to_call(room, kind)
    calls(room, user)
    user.presses(3)
    user.unplugs()
    user.plugs_in(closed=True)
    user.opens()
    user.presses(2)
    is_answered_by_the_caregivers_switch(room)
    loses_the_switch(room, user)


@pytest.mark.parametrize("kind", ["keyboard", "joystick"])
def test_a_held_switch_answers_no_call_as_the_screen_and_the_speller_come_back(room, kind):
    machine, caregiver = room.machine, room.caregiver
    user = gets_a_switch_to_call(room, kind)
    machine.plug_screen(None)
    machine.wait(3)
    user.holds()
    machine.within(10, room.listen("built-in").hears_the_alarm, "the alarm, with no screen")
    user.presses(2)
    user.closes()
    machine.wait(HOLD_SECONDS + 2)  # or this hold would call again, and hide an answer
    machine.plug_screen(SIZE)
    soon(caregiver.sees_a_call, 120, "the call on the screen")
    machine.wait(3)
    assert caregiver.sees_a_call()

    machine.shell("systemctl restart --no-block bedside-speller")
    soon(lambda: not caregiver.sees_a_call(), 120, "the speller to end")
    machine.within(60, lambda: user.presses(after=0.1) or caregiver.sees_a_call(), "the call")
    user.presses(3)
    is_answered_by_the_caregivers_switch(room)
    loses_the_switch(room, user)


def test_doctor_tells_the_patients_switch_from_the_caregivers_controls(room):
    user = gets_a_switch_to_call(room, "joystick")
    assert "controls" not in (faults := room.doctor()) and "switch" not in faults
    room.machine.unplug("touch", "switch")
    assert "Nobody could answer a call" in room.doctor()["controls"]
    room.machine.plug("touch", "switch")
    user.unplugs()
    assert "unplugged" in room.doctor()["switch"]
    user.plugs_in()
    loses_the_switch(room, user)


def test_a_blank_device_with_no_amplifier_gets_to_a_spoken_word_and_a_call(blank_room):
    room, machine, caregiver = blank_room, blank_room.machine, blank_room.caregiver
    user = SwitchUser(machine, "keyboard")
    caregiver.sees(WELCOME, BOOT_SECONDS)
    machine.plug("switch")
    caregiver.answers("Language", "English")
    caregiver.answers("Plug in the headset", "Later")
    caregiver.answers("Sound check", "hear it")
    caregiver.answers("name", "Done")
    sets_the_switch_up(room, user, "right on")
    caregiver.answers("half a minute", "Start")
    user.practises()
    caregiver.answers("Try a call", "Later")
    caregiver.answers("Seizure warning", "understand")

    user.scans_to("H")
    user.scans_to("I")
    with room.using_the_speaker():
        user.scans_to("speak")
        assert machine.within(20, room.listen().opening_word, "a word") == "hi"

    calls(room, user)
    user.holds()
    user.presses(3)
    is_answered_by_the_caregivers_switch(room)
    user.presses()
    machine.wait(2)
    assert MENU not in caregiver.text()

    built_in = room.listen("built-in")
    user.unplugs()
    machine.within(40, built_in.hears_the_chime, "the room to be told")
    caregiver.sees("switch is unplugged")
    user.plugs_in()
    calls(room, user)


def sets_the_switch_up(room, user, use):
    """From the question of what the patient can do, up to the practice."""
    caregiver = room.caregiver
    caregiver.answers("What can", "switch")
    caregiver.sees("Press the switch now")
    user.plugs_in()
    user.presses()
    caregiver.answers("was found", "Use")
    caregiver.answers("How can they call?", "hold")
    caregiver.answers("with the switch?", use)


def gets_a_switch_to_call(room, kind):
    """Set it up from the menu, and plug in the caregiver's switch too."""
    caregiver = room.caregiver
    user = SwitchUser(room.machine, kind)
    room.machine.plug("switch")
    room.open_menu("Anna", "Way of")
    sets_the_switch_up(room, user, "to call")
    caregiver.answers("half a minute", "Later")
    caregiver.answers("Try a call", "Later")
    caregiver.answers("Day by day", "Back")
    caregiver.taps(MENU)
    return user


def loses_the_switch(room, user):
    """Leave the room as the other tests expect it."""
    user.unplugs()
    room.machine.unplug("switch")
    room.machine.shell(f"{NO_SWITCH} /var/lib/bedside-speller/settings.toml")
    room.machine.shell("systemctl restart bedside-speller")
    room.caregiver.sees(WAITING)


def calls(room, user):
    assert not room.caregiver.sees_a_call()
    user.holds()
    room.machine.within(10, room.caregiver.sees_a_call, "the call")
    room.machine.within(10, room.listen("built-in").hears_the_alarm, "the alarm")


def is_answered_by_the_caregivers_switch(room):
    """The call has outlasted all that the patient did, and ends only now."""
    machine, caregiver = room.machine, room.caregiver
    machine.wait(2)
    assert caregiver.sees_a_call()
    machine.hands("press_switch")
    machine.within(10, lambda: not caregiver.sees_a_call(), "the call to end")
    machine.wait(ANSWERED_SECONDS)
