"""The booted system, judged from outside: by its screen, its sound and the sticks."""

import pytest

from speller_runtime.recordings.plain_reader import read_plain
from tests.boot.machine import SIZE, soon
from tests.boot.room import BOOT_SECONDS, MENU, WAITING, WELCOME
from tests.boot.sticks import Stick

CONTROLS = ("touch", "mouse", "keyboard", "switch")
SPEAKER_SECONDS = 10
LEARNING_SECONDS = 900
DROP_INS = "/etc/systemd/system/bedside-speller.service.d"
WATCHDOG = "/sys/class/watchdog/watchdog0"
SYSTEMD = "org.freedesktop.systemd1 /org/freedesktop/systemd1 org.freedesktop.systemd1.Manager"


@pytest.mark.short
def test_it_reaches_a_picture_with_no_key_pressed(new_room):
    new_room.caregiver.sees(WELCOME, BOOT_SECONDS)


@pytest.mark.short
def test_one_tap_is_one_press(room):
    step_through_speeds(room)


def step_through_speeds(room):
    """Each press moves the speed on by one step, so a lost or doubled one would show."""
    room.open_menu("Settings")
    for n_fingers, speed in ((1, "steady"), (2, "fast"), (1, "careful")):
        room.caregiver.taps("Speed", n_fingers=n_fingers)
        room.caregiver.sees(speed)
    room.leave_the_settings()


@pytest.mark.short
def test_speech_comes_out_of_a_usb_speaker(room):
    room.open_menu("Settings")
    with room.using_the_speaker():
        usb, built_in = room.listen(), room.listen("built-in")
        room.caregiver.taps("Volume")
        assert room.hears(usb) == "hello"
        assert len(built_in.samples()) and not built_in.hears_anything()
    room.leave_the_settings()


@pytest.mark.short
def test_a_letter_is_spelled_from_eeg(room):
    room.spell("H")


def test_a_word_is_spelled_and_spoken(room):
    room.spell("HI".removeprefix(room.caregiver.message()))
    with room.using_the_speaker(), room.wearing_the_headset():
        usb = room.listen()
        room.selects("speak")
        assert room.hears(usb) == "hi"
    room.caregiver.sees(WAITING)
    assert room.caregiver.said() == "HI"
    assert room.caregiver.message() == ""


def test_speech_comes_back_with_the_speaker(room):
    machine, caregiver = room.machine, room.caregiver
    with room.using_the_speaker():
        machine.wait(12)
    caregiver.sees("The speaker is unplugged")
    room.open_menu("Settings")
    built_in = room.listen("built-in")
    caregiver.taps("Volume")
    assert room.hears(built_in) == "hello"
    button, plugged = caregiver.sees("Volume"), machine.clock()
    with room.using_the_speaker():
        usb = room.listen()
        caregiver.taps_at(*button[1:])
        assert room.hears(usb) == "hello"
        assert machine.clock() - plugged < SPEAKER_SECONDS
        room.leave_the_settings()
        machine.within(20, lambda: "unplugged" not in caregiver.text(), "the notice to go")


def test_a_call_outlasts_the_speaker_and_the_power(room):
    machine, caregiver = room.machine, room.caregiver
    message = caregiver.message() + "M"
    with room.wearing_the_headset():
        room.selects("M")
        room.patient.calls()
    for _ in range(2):
        machine.plug("speaker")
        machine.within(SPEAKER_SECONDS, room.listen().hears_the_alarm, "the alarm on the speaker")
        machine.within(5, room.listen("built-in").hears_the_alarm, "the built-in alarm")
        machine.unplug("speaker")
        machine.wait(2)

    room.switch_on("touch", "speaker", cyton=room.patient)
    soon(caregiver.sees_a_call, BOOT_SECONDS, "the call to come back")
    machine.within(10, room.listen().hears_the_alarm, "the alarm to come back")
    machine.within(20, lambda: room.patient.streaming, "the headset to be started")
    room.take_the_headset_off()
    caregiver.taps_at(0.5, 0.5)
    machine.wait(5)
    room.silence_the_reminders()
    usb = room.listen()
    machine.wait(3)
    assert len(usb.samples()) and not usb.hears_anything()
    assert not caregiver.sees_a_call()
    assert caregiver.message() == message
    machine.unplug("speaker")


def work_the_menu(room, control):
    """Open it, choose Pause, and go on again."""
    machine, caregiver = room.machine, room.caregiver
    press = {
        "touch": lambda: caregiver.taps_at(0.5, 0.05),
        "mouse": machine.click,
        "keyboard": lambda: machine.press_key("ret"),
        "switch": lambda: machine.hands("press_switch"),
    }[control]
    room.silence_the_reminders()
    press()
    for title, label in (("Settings", "Pause"), ("how long", "minutes")):
        caregiver.sees(title)
        machine.wait(1 if control in ("touch", "mouse") else 0)
        if control == "touch":
            caregiver.taps(label)
        elif control == "mouse":
            caregiver.clicks(label)
        else:
            if control == "keyboard":
                machine.press_key("right")
            caregiver.sees_lit(label)
            press()
    caregiver.sees("Paused")
    press()
    caregiver.sees(WAITING)


def test_each_control_works_the_menu_when_plugged_in_after_boot(room):
    room.machine.unplug("touch")
    for control in CONTROLS:
        room.machine.plug(control)
        room.machine.wait(3)  # for udev
        work_the_menu(room, control)
        room.machine.unplug(control)
    room.machine.plug("touch")
    room.machine.wait(3)


@pytest.mark.parametrize(("kind", "from_a_mac"), [("fat", False), ("exfat", True), ("ntfs", False)])
def test_recordings_reach_a_stick_that_can_be_pulled_out(room, tmp_path, kind, from_a_mac):
    with room.wearing_the_headset():
        room.caregiver.sees("delete")
        room.machine.wait(5)
    stick = Stick(tmp_path / "stick.img", kind, from_a_mac=from_a_mac)
    room.machine.plug_stick(stick.path)
    room.machine.wait(6)
    room.open_menu("Patient", "Copy recordings")
    room.caregiver.sees("You may take the stick out", 120)
    room.machine.unplug("stick")
    room.caregiver.taps("Keep them")
    assert stick.is_whole()
    assert "phrases.txt" in stick.files()
    assert not from_a_mac or stick.files(partition=0) == {}
    newest = max(tmp_path.rglob("speller-recordings/spelling-*.csv"))
    original = room.machine.shell(f"cat /var/lib/bedside-speller/recordings/{newest.name}")
    assert newest.read_text() == original
    assert len(read_plain(newest).microvolts) > 1000


@pytest.mark.parametrize(("kind", "advice"), [("apfs", "only a Mac reads"), ("fat", "Unlock it")])
def test_a_stick_that_cannot_be_used_is_explained(room, tmp_path, kind, advice):
    stick = Stick(tmp_path / "stick.img", kind, from_a_mac=True)
    room.machine.plug_stick(stick.path, locked=kind == "fat")
    if kind == "fat":
        room.machine.wait(6)
        room.open_menu("Patient", "Copy recordings")
    room.caregiver.sees(advice)
    assert advice in room.doctor()["stick"]
    room.machine.unplug("stick")
    room.machine.shell("sleep 3; systemctl restart bedside-speller")


def test_a_frozen_speller_is_told_of_and_restarted(room):
    """pinctrl is a stand-in here, as there are no pins."""
    machine, log = room.machine, "/run/bedside-speller/pinctrl"
    settings, program = "/var/lib/bedside-speller/settings.toml", "/usr/local/bin/pinctrl"
    machine.shell(f"printf '#!/bin/sh\\necho $4 >> {log}' > {program}; chmod a+rx {program}")
    wiring = "s/^relay_pin.*/relay_pin = 17/; s/^relay_fail_safe.*/relay_fail_safe = true/"
    machine.shell(f"sed -i '{wiring}' {settings}; systemctl restart bedside-speller")
    room.open_menu()
    built_in = room.listen("built-in")
    machine.shell("systemctl kill --signal STOP --kill-whom main bedside-speller")
    machine.within(30, built_in.hears_the_chime, "the chime")
    assert machine.shell(f"head -n 2 {log}").split() == ["dh", "dl"]
    machine.within(20, lambda: WAITING in room.caregiver.text(), "a new speller")
    work_the_menu(room, "touch")
    assert machine.shell(f"cat {log}").split() == ["dh", "dl", "dh"]
    machine.shell(f"sed -i 's/^relay_pin.*/relay_pin = 0/' {settings}; rm {program}")
    machine.shell("systemctl restart bedside-speller")


def test_a_headset_that_is_off_is_told_again_and_again(room):
    room.open_menu()
    room.caregiver.taps("Reminders back")
    for _ in range(2):
        room.machine.within(60, room.listen("built-in").hears_the_chime, "a reminder")
        room.machine.wait(2)
    room.silence_the_reminders()
    built_in = room.listen("built-in")
    room.machine.wait(50)
    assert len(built_in.samples()) and not built_in.hears_anything()


def test_a_screen_that_is_unplugged_is_picked_up_again(room):
    room.open_menu()
    with room.wearing_the_headset():
        room.caregiver.taps("Reminders back")
        room.caregiver.sees("delete")
        built_in = room.listen("built-in")
        room.machine.plug_screen(None)
        room.machine.wait(3)
        assert room.machine.shell("cat /sys/class/drm/card*-*/status") == "disconnected\n"
        room.machine.within(40, built_in.hears_the_chime, "the missing screen to be told aloud")
    assert "There is no screen" in room.doctor()["display"]
    for size in ((640, 480), SIZE):  # Linux gives a new screen no more pixels than the first
        room.machine.plug_screen(size)
        soon(lambda size=size: room.caregiver.picture().shape[1::-1] == size, 90, "the new screen")
        room.caregiver.sees(WAITING)
        work_the_menu(room, "touch")
        room.machine.plug_screen(None)
        room.machine.wait(3)
    room.machine.plug_screen(SIZE)
    room.machine.wait(10)
    work_the_menu(room, "touch")


def test_doctor_passes_a_healthy_device_and_fails_with_the_service(room):
    machine = room.machine
    with room.using_the_speaker(), room.wearing_the_headset():
        assert room.doctor() == {}
    machine.shell(f"mkdir -p {DROP_INS}; printf '[Service]\\nWatchdogSec=0' > {DROP_INS}/lax.conf")
    machine.shell("systemctl daemon-reload; systemctl restart bedside-speller")
    faults = room.doctor()
    assert "stay frozen" in faults["service"]
    assert "speaker is unplugged" in faults["sound"]
    machine.shell(f"rm {DROP_INS}/lax.conf")

    # Root could still use all of these. The service cannot.
    machine.unplug("touch")
    machine.shell("chmod -R go= /dev/snd /usr/lib/*/dri")
    machine.shell("echo '# altered' >> /etc/udev/rules.d/90-bedside-speller.rules")
    faults = room.doctor()
    assert set(faults) == {"service", "display", "controls", "sound", "amplifier"}
    assert "set-up-pi" in faults["display"]
    assert WAITING not in room.caregiver.text()

    machine.shell("chmod go+rx /dev/snd; chmod -R g+rw /dev/snd; chmod -R go+rX /usr/lib/*/dri")
    machine.plug("touch")
    machine.shell("speller install")
    room.await_service()
    room.caregiver.sees(WAITING)


def test_the_sandbox_reaches_bluetooth_only_for_a_board_that_needs_it(room):
    def sees_the_bus():
        room.await_service()
        process = "$(systemctl show --value --property MainPID bedside-speller)"
        return "system_bus_socket" in room.machine.shell(f"ls /proc/{process}/root/run/dbus")

    assert not sees_the_bus()
    # A stand-in runs in the speller's place, so that no Bluetooth board is looked for.
    drop_in = f"{DROP_INS}/stand-in.conf"
    stand_in = r"[Service]\nType=exec\nWatchdogSec=0\nExecStart=\nExecStart=sleep 600\n"
    room.machine.shell(f"mkdir -p {DROP_INS}; printf '{stand_in}' > {drop_in}")
    room.machine.shell("speller install --source brainflow:muse_2; sleep 5")
    assert sees_the_bus()
    room.machine.shell(f"rm {drop_in}; speller install --source cyton:/dev/ttyUSB0; sleep 5")
    assert not sees_the_bus()


def test_a_hung_system_restarts_and_a_full_card_still_spells(room, tmp_path):
    machine = room.machine
    machine.shell("fallocate -l 9G /full; cat /dev/zero > /fuller; sync", None)
    machine.shell("head -c 9000 /dev/zero > /var/lib/bedside-speller/more", status=1)
    room.open_menu()
    assert machine.shell(f"cat {WATCHDOG}/state {WATCHDOG}/timeout").split() == ["active", "60"]
    # A panicked kernel spins, and the emulator takes many minutes over one minute of that.
    machine.shell(f"busctl set-property {SYSTEMD} RuntimeWatchdogUSec t 6000000")
    assert machine.shell(f"cat {WATCHDOG}/timeout") == "6\n"
    assert "WATCHDOG" not in machine.events
    machine.hands("shell", "echo c > /proc/sysrq-trigger", answered=False)
    room.caregiver.sees(WAITING, BOOT_SECONDS)
    assert "Kernel panic" in (machine.folder / "console.txt").read_text()
    assert machine.events.count("WATCHDOG") == 1
    spell_without_saving(room, tmp_path)
    machine.shell("rm /full /fuller")


def test_a_read_only_card_still_spells(room, tmp_path):
    room.machine.hands("shell", "systemctl poweroff", answered=False)
    soon(lambda: not room.machine.is_on, 120, "the power to go")
    room.switch_on("touch", read_only=True)
    room.caregiver.sees(WAITING, BOOT_SECONDS)
    spell_without_saving(room, tmp_path)
    room.switch_on("touch")


def spell_without_saving(room, tmp_path):
    room.spell("E")
    room.caregiver.sees("Nothing can be saved")
    stick = Stick(tmp_path / "stick.img", "fat")
    room.machine.plug_stick(stick.path)
    room.machine.wait(6)
    faults = room.doctor()
    assert "cannot be written" in faults["disk"]
    assert "stick" not in faults
    room.machine.shell("ls /media/speller/*/")
    room.machine.unplug("stick")


def test_a_late_and_turned_screen_works_with_each_control_and_shuts_down(room):
    machine, caregiver = room.machine, room.caregiver
    machine.shell("speller install --rotation 90; sync")
    room.switch_on(*CONTROLS, screen=None)
    room.await_service()
    assert machine.shell("cat /sys/class/drm/card*-*/status") == "disconnected\n"
    machine.plug_screen(SIZE[::-1])
    caregiver.rotation = 90
    caregiver.sees(WAITING, 120)
    step_through_speeds(room)
    for control in CONTROLS:
        work_the_menu(room, control)

    room.open_menu()
    caregiver.taps("Shut down")
    caregiver.sees("Shut down?")
    button = caregiver.sees("Not now")
    machine.hands("tap", 1 - button.down, 1 - button.across, 1, answered=False)
    soon(lambda: not machine.is_on, 120, "the power to go")
    assert "Power down" in (machine.folder / "console.txt").read_text()


def test_a_blank_device_gets_to_a_spoken_word_by_touch_alone(blank_room, sittings):
    room, caregiver, patient = blank_room, blank_room.caregiver, blank_room.patient
    set_up_by_touch(room, "Eva")
    caregiver.sees("All electrodes are good")
    caregiver.answers("Calibrate?", "Calibrate")
    assert "".join(patient.calibrates()) in ("BROW", "BROWN")  # it ends when it has enough
    caregiver.sees("Learning")
    patient.draws_on(read_plain(sittings[1]))
    with room.using_the_speaker():
        caregiver.sees("A first word", LEARNING_SECONDS)
        for key in ("H", "I", "speak"):
            usb = room.listen()
            assert patient.selects_the_cued_key() == (key, key)
        caregiver.sees("Well done")
        assert caregiver.said() == "HI"
        assert room.machine.within(15, usb.opening_word, "a word") == "hi"
    caregiver.sees("delete")
    caregiver.taps_at(0.5, 0.05)
    caregiver.sees(MENU)
    caregiver.sees("Eva")


def set_up_by_touch(room, name):
    machine, caregiver = room.machine, room.caregiver
    caregiver.sees(WELCOME, BOOT_SECONDS)
    caregiver.answers("Language", "English")
    caregiver.sees("Plug in the headset")
    machine.plug_cyton(room.patient)
    caregiver.sees("has 8 leads", 240)
    caregiver.answers("Cyton", "Next")
    with room.using_the_speaker():
        usb = room.listen()
        caregiver.answers("Which lead is where?", "Next")
        heard = machine.within(15, usb.sentence_after_the_chime, "a chime and a voice")
        assert heard == "Hello. This is my voice."
        caregiver.answers("Sound check", "hear it")
    caregiver.reads("name")
    caregiver.types(name)
    caregiver.answers(name, "Done")
    caregiver.answers(f"What can {name} do?", "Can move")
    caregiver.answers("Seizure warning", "understand")
    caregiver.answers("Fit the cap", "Next")
