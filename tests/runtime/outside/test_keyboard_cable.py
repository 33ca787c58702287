"""Typing through an emulated CH9329 on a pty. The list of USB ports is a stand-in."""

import subprocess
import sys
import threading
from contextlib import closing

import pytest
import serial
from serial.tools import list_ports

from speller_bridge import SourceError
from speller_bridge.drivers import serial_source
from speller_bridge.drivers.cyton import DONGLE
from speller_bridge.drivers.usb_ports import reserve_for_keyboard
from speller_runtime.commands import after_crash
from speller_runtime.commands.sources import make_source
from speller_runtime.errors import InputError
from speller_runtime.loop.workers import Workers
from speller_runtime.outside import ch9329, typist
from speller_runtime.outside.keyboard_cable import KeyboardCable
from speller_runtime.settings.outside import ComputerSettings
from speller_runtime.settings.sections import Settings
from tests.rigs import linux_desktop
from tests.rigs.ch9329 import RELEASED, EmulatedCable, usb_port
from tests.rigs.crashing_typist import set_up_cable, start_typing

PORT = "1a86:7523@1-1.3"


@pytest.fixture
def ports(monkeypatch):
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    yield (ports := [])
    reserve_for_keyboard("")


@pytest.fixture
def cable(tmp_path, ports):
    with closing(EmulatedCable(tmp_path / "ttyUSB0")) as cable:
        ports.append(usb_port(cable.link))
        yield cable


@pytest.fixture
def workers():
    faults = []
    with closing(Workers(faults.append)) as workers:
        yield workers
    assert faults == []


@pytest.fixture
def keyboard(cable, workers, monkeypatch):
    monkeypatch.setattr(ch9329, "_LISTENING_SECONDS", 0.0)
    with closing(KeyboardCable(workers)) as keyboard:
        keyboard.use(ComputerSettings(PORT), "de")
        keyboard.check().result()
        yield keyboard


def fault_of(request):
    error = request.exception(30)
    assert isinstance(error, InputError)
    return str(error)


def at_report(cable, number, action):
    """At that report from now, counted from the first press, reply with `action(reply)`."""

    def tamper(report, reply):
        if seen or report != RELEASED:
            seen.append(report)
        return action(reply) if len(seen) == number else reply

    seen = []
    cable.tamper = tamper


@pytest.mark.parametrize("caps_lock", [False, True])
def test_a_message_reaches_the_computer_whatever_its_caps_lock(cable, keyboard, caps_lock):
    if not linux_desktop.is_installed():
        pytest.skip("libxkbcommon is not installed; .ci/run lists the packages")
    cable.caps_lock = caps_lock
    requests = keyboard.type("Grüße, René: 5 € für Zoo@Ulm"), keyboard.press("enter")
    assert [each.result(30) for each in requests] == [None, None]
    assert linux_desktop.typed(cable.reports, "de", caps_lock) == "Grüße, René: 5 € für Zoo@Ulm\n"
    assert not cable.holds_a_key and not keyboard.is_typing


def test_the_frames_are_those_that_other_implementations_send(cable, keyboard):
    keyboard.press("a").result(30)
    assert cable.heard.startswith(bytes.fromhex("57 AB 00 01 00 03"))
    press = "57 AB 00 02 08 00 00 04 00 00 00 00 00 10"
    release = "57 AB 00 02 08 00 00 00 00 00 00 00 00 0C"
    assert bytes.fromhex(press + release) in cable.heard


def test_with_no_cable_set_up_nothing_is_started_or_imported():
    script = (
        "import sys\n"
        "from speller_runtime.outside.keyboard_cable import ComputerSettings, KeyboardCable\n"
        "keyboard = KeyboardCable(None)\n"
        "keyboard.use(ComputerSettings(), 'en')\n"
        "keyboard.close()\n"
        "print([name for name in sys.modules if name == 'serial' or 'layouts' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"powered": False}, typist.NO_COMPUTER),
        ({"connected": False}, typist.NO_COMPUTER),
        ({"connected": False, "refuses_without_computer": False}, typist.NO_COMPUTER),
        ({"caps_lock": True, "caps_lock_works": False}, typist.CAPS_LOCK_ON),
    ],
)
def test_what_cannot_be_typed_now_is_not_typed_later(cable, keyboard, changes, fault):
    before = {name: getattr(cable, name) for name in changes}
    vars(cable).update(changes)
    assert fault_of(keyboard.type("abc")) == fault
    vars(cable).update(before)
    keyboard.press("x").result(30)
    assert [report[2] for report in cable.presses if report[2] != 0x39] == [0x1B]


def test_nothing_is_typed_with_a_lacking_character_or_an_unknown_layout(cable, keyboard):
    assert fault_of(keyboard.type("Zwei señores")).endswith("has no ñ")
    keyboard.use(ComputerSettings(PORT, "dvorak"), "de")
    assert fault_of(keyboard.type("a")) == typist.SET_UP_AGAIN
    assert cable.presses == []


def test_a_port_that_is_forbidden_is_not_called_unplugged(keyboard, monkeypatch):
    def forbid(*arguments, **options):
        raise serial.SerialException(13, "Permission denied")

    monkeypatch.setattr(serial, "Serial", forbid)
    assert "dialout" in fault_of(keyboard.type("a"))


@pytest.mark.parametrize("number", [3, 4], ids=["press", "release"])
@pytest.mark.parametrize(
    "reply", ["", "57 AB 00 82 01 00 86", "57 AB 00 C2 01 E4 A9"], ids=["lost", "spoilt", "error"]
)
def test_an_unconfirmed_key_is_released_and_ends_all_that_waits(cable, keyboard, number, reply):
    both_wait = threading.Event()
    at_report(cable, number, lambda _: both_wait.wait(10) and bytes.fromhex(reply))
    message, enter = keyboard.type("abc"), keyboard.press("enter")
    both_wait.set()
    assert (fault_of(message), fault_of(enter)) == (typist.PART_WAY, typist.NOT_BEGUN)
    assert [report[2] for report in cable.presses] == [4, 5] and not cable.holds_a_key


def test_noise_between_replies_does_no_harm(cable, keyboard):
    cable.tamper = lambda report, reply: b"\0\x57\xab\x00\x82\xff" + reply
    keyboard.type("abc").result(30)
    assert len(cable.presses) == 3


def test_a_computer_that_leaves_unnoticed_by_the_chip_is_reported(cable, keyboard):
    cable.refuses_without_computer = False
    at_report(cable, 4, lambda reply: setattr(cable, "connected", False) or reply)
    assert fault_of(keyboard.type("abcd")) == f"{typist.PART_WAY} {typist.NO_COMPUTER}"


def test_a_cable_pulled_out_on_a_key_warns_that_it_is_held(cable, keyboard):
    at_report(cable, 3, lambda reply: cable.close() or b"")
    assert fault_of(keyboard.type("abc")) == typist.KEY_MAY_BE_HELD
    assert fault_of(keyboard.type("abc")) == typist.NO_CABLE


def test_an_exception_after_a_press_releases_it(cable, keyboard, monkeypatch):
    real = ch9329.Ch9329._send_report

    def fail_after_press(chip, usage, modifiers):
        real(chip, usage, modifiers)
        if usage:
            raise MemoryError

    monkeypatch.setattr(ch9329.Ch9329, "_send_report", fail_after_press)
    monkeypatch.setattr(ch9329.Ch9329, "close", lambda chip: (chip.status(), chip._port.close()))
    assert isinstance(keyboard.type("abc").exception(30), MemoryError)
    assert len(cable.presses) == 1 and not cable.holds_a_key


@pytest.mark.parametrize("end", [KeyboardCable.stop, KeyboardCable.close])
def test_stopping_finishes_the_character_and_no_more(cable, keyboard, end):
    was_typing = []
    at_report(
        cable, 3, lambda reply: was_typing.append(keyboard.is_typing) or end(keyboard) or reply
    )
    assert fault_of(keyboard.type("aé" * 10_000)) == typist.PART_WAY
    assert [report[2] for report in cable.presses] == [0x04, 0x2E, 0x08]  # a, the accent, and e
    assert was_typing == [True] and not keyboard.is_typing and not cable.holds_a_key


def test_a_key_that_a_power_cut_left_held_is_released_at_the_start(cable, workers):
    cable.reports.append(bytes([2, 0, 4, 0, 0, 0, 0, 0]))
    KeyboardCable(workers).use(ComputerSettings(PORT), "en")
    workers.close()
    assert not cable.holds_a_key


@pytest.mark.parametrize("number", [1, 2, 3, 5])  # a dead key, its release, Shift+E and AltGr+Q
def test_no_key_stays_held_after_a_kill(cable, tmp_path, number):
    set_up_cable(tmp_path, cable)
    at_report(cable, number, lambda reply: process.kill() or b"")
    with start_typing(tmp_path) as process:
        assert process.wait(60) == -9
    assert cable.holds_a_key == (number != 2)
    (mark := tmp_path / "mark").touch()  # as if it had just chimed
    after_crash.main(tmp_path, mark)
    assert not cable.holds_a_key and len(cable.presses) == (number + 1) // 2


def test_the_cable_is_followed_to_a_new_number_but_not_to_another_socket(
    cable, keyboard, ports, tmp_path
):
    with closing(EmulatedCable(tmp_path / "ttyUSB1")) as renumbered:
        ports[:] = [usb_port(cable.link, "1-1.1"), usb_port(renumbered.link)]
        keyboard.type("a").result(30)
        assert (len(cable.presses), len(renumbered.presses)) == (0, 1)
        del ports[1]
        assert fault_of(keyboard.type("a")) == typist.NO_CABLE


@pytest.mark.parametrize(
    ("streaming", "fault", "heard"),
    [(True, typist.NO_CABLE, ""), (False, typist.NO_COMPUTER, "57 AB 00 01 00 03")],
)
def test_an_amplifier_in_the_cables_socket_gets_no_key(
    keyboard, ports, plugged, monkeypatch, streaming, fault, heard
):
    monkeypatch.setattr(ch9329, "_LISTENING_SECONDS", 0.5)
    board, received = plugged("bridge"), bytearray()
    board.streaming = streaming
    board.hear = lambda byte: received.extend(byte) or b""
    ports[:] = [usb_port(board.link)]
    assert fault_of(keyboard.type("abc")) == fault
    assert received == bytes.fromhex(heard)


def test_listing_the_ports_opens_none_and_leaves_out_a_cyton(keyboard, ports, monkeypatch):
    monkeypatch.delattr(serial, "Serial")
    ports += [usb_port("x", "1-1.1", DONGLE), usb_port("y", None, (None, None))]
    assert keyboard.ports().result(30) == [PORT]


def test_no_driver_opens_the_cable_beside_an_amplifier_with_the_same_chip(
    cable, keyboard, ports, plugged, monkeypatch
):
    board = plugged("bridge")
    board.link = board.link.rename(board.link.with_name("ttyUSB1"))  # the cable comes first
    ports.append(usb_port(board.link, "1-1.1"))
    opened, real = [], serial.Serial
    monkeypatch.setattr(
        serial,
        "Serial",
        lambda name, *rest, **more: opened.append(name) or real(name, *rest, **more),
    )
    for name in ("", "bridge"):
        with closing(make_source(Settings().changed("amplifier", "source", name))) as source:
            assert source.open().name.endswith("ttyUSB1")
    with pytest.raises(SourceError, match="set up as the keyboard cable"):
        make_source(Settings().changed("amplifier", "source", f"cyton:{cable.link}")).open()
    assert opened == [str(board.link)] * 2


def test_a_command_keeps_off_the_cable_of_its_data_folder(cable, speller, tmp_path):
    set_up_cable(tmp_path, cable)
    source = "--source", f"cyton:{cable.link}"
    refusal = speller.refusal(
        "record", *source, "--seconds", 1, "-o", tmp_path / "r.csv", "--data", tmp_path
    )
    assert "set up as the keyboard cable" in refusal and cable.heard == b""


def test_probing_a_cable_that_is_not_set_up_sends_it_nothing(cable, monkeypatch):
    monkeypatch.setattr(serial_source, "FIRST_DATA_SECONDS", 0.05)
    with pytest.raises(SourceError, match="No headset was found"):
        make_source(Settings()).open()
    assert cable.heard == b""


def test_it_waits_for_a_probe_that_holds_the_port(cable, keyboard):
    probe = serial.Serial(str(cable.link), exclusive=True)
    threading.Timer(0.3, probe.close).start()
    keyboard.type("a").result(30)
    assert len(cable.presses) == 1
