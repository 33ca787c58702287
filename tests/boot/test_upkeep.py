"""The date by touch, and "Check this device" onto a stick, in the booted system."""

from tests.boot.sticks import Stick


def test_the_date_is_set_by_touch(room):
    machine, caregiver = room.machine, room.caregiver
    machine.shell("rm -f /run/systemd/timesync/synchronized")  # an earlier test may have had Wi-Fi
    before = int(machine.shell("date +%s"))
    machine.shell("date -s 2031-06-15")
    room.open_menu("Settings", "This device", "Date and time")
    caregiver.sees("Minute")
    caregiver.taps("Year", "Set")  # the last Year is the one with −
    machine.within(60, lambda: int(machine.shell("date +%Y")) == 2030, "the year before")
    caregiver.sees("Check this device")
    assert machine.shell("systemctl --failed --no-legend 'bedside-speller*'").strip() == ""
    machine.shell(f"date -s @{before}; systemctl restart bedside-speller")


def test_the_check_reaches_a_stick_with_the_log_and_without_the_patient(room, tmp_path):
    machine, caregiver = room.machine, room.caregiver
    machine.shell("echo '<4>usb 9-9: USB disconnect, Anna' > /dev/kmsg")
    stick = Stick(tmp_path / "stick.img", "fat")
    machine.plug_stick(stick.path)
    machine.wait(6)
    with room.wearing_the_headset():
        room.open_menu("Settings", "This device", "Check this device")
        caregiver.answers("measurements", "Start")
        caregiver.answers("Seizure warning", "I understand")
        caregiver.answers("Sound check", "I hear it")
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
