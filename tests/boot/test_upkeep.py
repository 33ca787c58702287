"""The menu's "This device" in the booted system: the date, the check, and moving to a new card."""

from speller_runtime.caregiving.device_check import FLASHING_SECONDS
from tests.boot.room import BOOT_SECONDS, WAITING, WELCOME
from tests.boot.sticks import Stick

RECORDINGS_CHECKSUMS = "find /var/lib/bedside-speller/recordings -type f | sort | xargs -r cksum"


def test_the_date_is_set_by_touch(room):
    machine, caregiver = room.machine, room.caregiver
    machine.shell("rm -f /run/systemd/timesync/synchronized")  # an earlier test may have had Wi-Fi
    before = int(machine.shell("date +%s"))
    machine.shell("date -s 2031-06-15")
    room.open_menu("Settings", "This device", "Date and time")
    caregiver.sees("Minute")
    caregiver.taps("Year", "Set")  # the last Year is the one with −
    machine.within(60, lambda: int(machine.shell("date +%Y")) == 2030, "the year before")
    caregiver.sees("15 June 2030")
    assert machine.shell("systemctl list-units --failed --no-legend 'bedside-speller*'") == ""
    machine.shell(f"date -s @{before}; systemctl restart bedside-speller")


def test_the_check_reaches_a_stick_with_the_log_and_without_the_patient(room, tmp_path):
    machine, caregiver = room.machine, room.caregiver
    machine.shell("echo '<4>usb 9-9: USB disconnect, Anna' > /dev/kmsg")
    stick = Stick(tmp_path / "stick.img", "fat")
    machine.plug_stick(stick.path)
    machine.wait(6)
    room.open_menu("Settings", "This device")
    with room.wearing_the_headset():
        caregiver.taps("Check this")  # the label's first line
        caregiver.answers("measurements", "Start")
        caregiver.answers("Seizure warning", "understand")
        caregiver.answers("Sound check", "hear it")
        machine.wait(FLASHING_SECONDS)
        caregiver.sees("frames late", 600)
    caregiver.taps("Copy to a stick")
    caregiver.sees("You may take the stick out", 120)
    machine.unplug("stick")
    caregiver.taps("OK")
    assert stick.is_whole()
    page = stick.files()["speller-check.txt"].decode("utf-8-sig")
    for fact in (
        "Debian",
        "Its kind is Cyton",
        "Started bedside-speller.service",
        "usb 9-9: USB disconnect",
    ):
        assert fact in page
    assert "anna" not in page.lower()


def test_everything_goes_onto_a_stick_and_from_there_onto_a_new_card(room, tmp_path):
    machine, caregiver = room.machine, room.caregiver
    room.spell("H")
    message = caregiver.message()
    stick = Stick(tmp_path / "stick.img", "fat")
    machine.plug_stick(stick.path)
    machine.wait(6)
    room.open_menu("Settings", "Speed")
    caregiver.sees("steady")  # a new card has "careful"
    caregiver.taps("This device", "Copy everything")
    caregiver.answers("keep it safe", "With recordings")
    caregiver.sees("You may take the stick out", 300)
    machine.unplug("stick")
    assert stick.is_whole()
    recordings = machine.shell(RECORDINGS_CHECKSUMS)
    assert "spelling-" in recordings

    machine.insert_a_new_card()
    room.switch_on("touch")
    caregiver.sees(WELCOME, BOOT_SECONDS)
    machine.plug_stick(stick.path)
    caregiver.sees("Anna")
    caregiver.answers("A whole speller", "Install")
    caregiver.answers("will now restart", "OK")
    caregiver.sees(WAITING, BOOT_SECONDS)
    machine.unplug("stick")

    assert machine.shell(RECORDINGS_CHECKSUMS) == recordings
    room.open_menu()
    caregiver.sees("Anna")
    caregiver.taps("Settings")
    caregiver.sees("steady")
    caregiver.taps("Speed", "Speed")
    caregiver.sees("careful")
    room.leave_the_settings()
    assert caregiver.message() == message
    room.spell("I")  # which takes the model
