"""Our drivers and BrainFlow's, against boards that misbehave on a pty."""

import os
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from serial.tools import list_ports

from speller_bridge import SourceError
from speller_bridge.acquisition import Acquisition, Link
from speller_bridge.drivers.cyton import Cyton, Daisy
from speller_models.epochs import cut_epochs
from speller_models.filter_design import Band, signal_path
from speller_runtime.commands.sources import make_source
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.sections import AmplifierSettings, Settings
from tests.bridge.emulators import BOARDS, assert_true_to


class Listener:
    def __init__(self, source, channels=()):
        self.acquisition = Acquisition(make_source(Settings(AmplifierSettings(source, channels))))
        self.acquisition.connect()
        self.chunks = []

    def until(self, condition, seconds=15):
        deadline = time.perf_counter() + seconds
        while not condition():
            assert time.perf_counter() < deadline
            self.chunks += self.acquisition.poll(time.perf_counter())
            time.sleep(0.01)

    def until_link(self, link):
        self.until(lambda: self.acquisition.link(time.perf_counter()) is link)

    def take(self, n_samples):
        timeline = self.acquisition.stream.timeline
        wanted = timeline.n_samples + n_samples
        self.until(lambda: timeline.n_samples >= wanted)
        return np.concatenate([chunk.microvolts for chunk in self.chunks])

    def close(self):
        self.acquisition.close()


@pytest.mark.parametrize("kind", [*BOARDS, "brainflow:cyton", "brainflow:2"])
def test_record_from_a_board_left_streaming(speller, plugged, tmp_path, kind):
    board = plugged({"brainflow:cyton": "cyton", "brainflow:2": "daisy"}.get(kind, kind))
    board.streaming = "brainflow" not in kind  # BrainFlow cannot interrupt a stream
    speller.text(
        "record", "--source", f"{kind}:{board.link}", "--seconds", 0.6, "-o", tmp_path / "r.csv"
    )
    recording = read_plain(tmp_path / "r.csv")
    assert recording.rate == board.rate
    assert recording.turned_upright == (kind not in ("modulareeg", "bridge"))
    assert recording.microvolts.shape == (round(0.6 * board.rate), board.n_channels)
    n_compared = 8 if kind == "brainflow:2" else 16  # it pairs a Daisy's halves the other way
    assert len(assert_true_to(board, recording.microvolts[:, :n_compared])) == 0


@pytest.mark.parametrize(
    ("kind", "n_lost"),
    [
        ("cyton", 3),
        ("cyton", 256),
        ("cyton", 259),
        ("daisy", 128),
        ("modulareeg", 259),
        ("bridge", 256),
    ],
)
def test_the_time_axis_stays_true_over_lost_samples(plugged, kind, n_lost):
    board = plugged(kind)
    with closing(Listener(f"{kind}:{board.link}")) as listener:
        listener.take(20)
        gap = range(board.number + 30, board.number + 30 + n_lost)
        board.tamper = lambda number, packet: b"" if number in gap else packet
        microvolts = listener.take(n_lost + board.rate * 3 // 2)
    lost = assert_true_to(board, microvolts)
    assert n_lost <= len(lost) == lost[-1] + 1 - lost[0] < n_lost + board.rate / 2
    (epoch,) = cut_epochs(signal_path(board.rate, Band()), microvolts, [lost[0] - 10])
    assert (epoch is None) == (len(lost) > 0.1 * board.rate)  # a shorter gap is bridged


def test_bytes_that_are_flipped_lost_or_look_like_sync(plugged):
    board = plugged("cyton")
    board.override = {1: 2**24 - 0xC0A0C0}
    damage = {10: lambda p: p[:7] + p[9:], 30: lambda p: b"\x20" + p[1:], 50: lambda p: p[:-1]}
    board.tamper = lambda number, packet: damage.get(number % 70, bytes)(packet)
    with closing(Listener(f"cyton:{board.link}")) as listener:
        assert 0 < len(assert_true_to(board, listener.take(210))) < 30


def fall_silent(board):
    board.streaming = False  # as after a flat battery: it must be told to start again
    return lambda: None


def repeat_a_packet(board):
    packet = board.packet(board.number)
    board.tamper = lambda *_: packet
    return lambda: setattr(board, "tamper", lambda _, fresh: fresh)


def repeat_the_values(board):
    board.override = dict(enumerate(board.counts(board.number)))
    return board.override.clear


def pull_the_plug(board):
    board.unplug()
    return lambda: board.plug_in(board.link)


@pytest.mark.parametrize("fault", [fall_silent, repeat_a_packet, repeat_the_values, pull_the_plug])
def test_a_failure_is_noticed_and_streaming_resumes(plugged, fault):
    board = plugged("cyton")
    with closing(Listener(f"cyton:{board.link}")) as listener:
        listener.take(260)
        mend, failed = fault(board), time.perf_counter()
        listener.until(lambda: time.perf_counter() > failed + 0.95)
        assert listener.acquisition.link(failed + 1) is not Link.STREAMING
        mend()
        listener.until_link(Link.STREAMING)
        assert np.isfinite(listener.take(50)[-40:]).all()
        timeline = listener.acquisition.stream.timeline
        assert timeline.n_samples - 260 > 250 * (time.perf_counter() - failed - 0.3)


def test_brainflow_is_released_when_its_board_vanishes(plugged):
    board = plugged("cyton")
    board.streaming = False
    with closing(Listener(f"brainflow:cyton:{board.link}")) as listener:
        listener.take(20)
        mend = pull_the_plug(board)
        listener.until(lambda: listener.acquisition.fault)
        wall, busy = time.perf_counter(), time.process_time()
        listener.until(lambda: time.perf_counter() > wall + 0.5)
        assert time.process_time() - busy < 0.25  # its own thread would take all 0.5 s
        board.streaming = False
        mend()
        listener.until_link(Link.STREAMING)


@pytest.mark.parametrize(
    ("kind", "override", "verdicts"),
    [
        ("cyton", {1: 2**23 - 1, 2: 5}, {1: "railed", 2: "flat"}),
        ("daisy", dict.fromkeys(range(8, 16), 0), dict.fromkeys(range(8, 16), "flat")),
        ("bridge", {}, {5: "off"}),
    ],
)
def test_bad_channels_have_verdicts(plugged, kind, override, verdicts):
    board = plugged(kind)
    board.override, board.lead_off = override, 1 << 5
    with closing(Listener(f"{kind}:{board.link}")) as listener:
        quality = listener.acquisition.stream.quality
        listener.until(lambda: quality.verdicts)
    assert list(quality.verdicts) == [
        verdicts.get(each, "good") for each in range(board.n_channels)
    ]


def test_the_cyton_measures_impedance(plugged):
    board = plugged("cyton")
    with closing(Cyton(str(board.link), impedance=True)) as cyton:
        assert cyton.open().impedance == pytest.approx(board.ohms[:8], abs=600)


def test_record_shows_impedance_and_gives_none_for_a_railed_or_dead_input(
    speller, plugged, tmp_path
):
    board = plugged("cyton")
    board.override, board.ohms[2] = {1: 2**23 - 1, 2: 0}, -2200  # the third carries no wave
    (tmp_path / "settings.toml").write_text(
        '[amplifier]\nimpedance = true\nchannels = ["Cz", "Pz", "Oz", "-", "-", "-", "-", "-"]'
    )
    record = ("record", "--source", f"cyton:{board.link}", "--seconds", 0.2, "--data", tmp_path)
    text = speller.text(*record, "-o", tmp_path / "a.csv")
    assert "Impedance: Cz 5 kohm, Pz no reading, Oz no reading." in text
    ohms = speller.json(*record, "-o", tmp_path / "b.csv")["impedance"]
    assert ohms == {"Cz": pytest.approx(5000, abs=100), "Pz": None, "Oz": None}


@pytest.mark.parametrize(
    ("kind", "unused"), [("cyton", {2, 7}), ("daisy", {1, 8, 15}), ("brainflow:cyton", {2, 7})]
)
def test_a_cytons_unused_inputs_leave_its_bias_loop(plugged, kind, unused):
    board = plugged(kind.removeprefix("brainflow:"))
    board.streaming = False
    names = tuple("-" if each in unused else f"E{each}" for each in range(board.n_channels))
    with closing(Listener(f"{kind}:{board.link}", names)) as listener:
        listener.take(20)
        assert board.powered_down == unused


def test_a_cyton_that_is_off_or_lacks_its_daisy(plugged):
    board = plugged("cyton")
    with pytest.raises(SourceError, match="no Daisy"):
        Daisy(str(board.link)).open()
    board.switched_on = False
    with pytest.raises(SourceError, match="switch is at PC"):
        Cyton(str(board.link)).open()


@pytest.mark.parametrize("kind", ["cyton", "brainflow:cyton"])
def test_a_missing_or_busy_port(speller, plugged, tmp_path, kind):
    record = ("record", "--seconds", 1, "-o", tmp_path / "r.csv", "--source")
    assert "Plug the amplifier in" in speller.refusal(*record, f"{kind}:{tmp_path}/absent")
    board = plugged("cyton")
    with serial.Serial(str(board.link), exclusive=True):
        assert "Close the other program" in speller.refusal(*record, f"{kind}:{board.link}")
    assert not (tmp_path / "r.csv").exists()


def test_a_forbidden_port(plugged):
    port, user = plugged("cyton").link.resolve(), os.geteuid()
    port.chmod(0)
    os.seteuid(user or 65534)  # nothing is forbidden to root
    try:
        with pytest.raises(SourceError, match="dialout"):
            Cyton(str(port)).open()
    finally:
        os.seteuid(user)


def test_a_port_is_found_only_if_it_is_the_only_one(plugged, monkeypatch):
    dongle = SimpleNamespace(device=str(plugged("cyton").link), vid=0x0403, pid=0x6015)
    ports = [SimpleNamespace(device="other", vid=0x2341, pid=1), dongle]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    with closing(Cyton()) as cyton:
        assert dongle.device in cyton.open().name
    ports.append(dongle)
    with pytest.raises(SourceError, match="could be on any of"):
        Cyton().open()


def test_channel_names_come_from_the_settings(speller, plugged, tmp_path):
    settings = tmp_path / "settings.toml"
    record = ("record", "--seconds", 0.2, "-o", tmp_path / "r.csv", "--data", tmp_path)
    source = f'[amplifier]\nsource = "modulareeg:{plugged("modulareeg").link}"\n'
    settings.write_text(source + 'channels = ["Cz"]')
    assert "has 6 channels, but the settings name 1" in speller.refusal(*record)
    settings.write_text(source + 'channels = ["Cz", "-", "Pz", "-", "-", "-"]')
    speller.text(*record)
    assert read_plain(tmp_path / "r.csv").channels == ("Cz", "Pz")
    assert "exists already" in speller.refusal(*record)


@pytest.mark.parametrize("kind", ["cyton", "brainflow:cyton"])
def test_a_thread_that_is_held_up_does_not_make_samples_early(plugged, kind):
    board = plugged("cyton")
    board.streaming = False
    with closing(Listener(f"{kind}:{board.link}")) as listener:
        first = round(listener.take(50)[0, 0] / board.scale)
        asked = time.perf_counter()
        time.sleep(0.3)
        listener.acquisition.poll(asked)
        clock = listener.acquisition.stream.timeline.clock
        assert first + clock.sample_at(asked) <= board.number_at(asked) + 2
