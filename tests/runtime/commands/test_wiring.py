"""The edges as they are put together for the device."""

import threading

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.sound import voice

RECORDING = "[storage]\nrecord_spelling = true"


def test_the_menus_volume_reaches_the_voice(ward, monkeypatch):
    volumes, speech = [], voice.speech
    with monkeypatch.context() as patch:
        patch.setattr(voice, "speech", lambda *words: volumes.append(words[2]) or speech(*words))
        ward.press()
        ward.touch("Settings", "Volume", "Volume", "Sound check")
    assert volumes == [100, 20, 60]  # a reminder is never so quiet


def test_the_family_gets_a_file_of_phrases_to_edit(ward):
    assert "[Urgent]" in ward.data.phrases_file.read_text("utf-8")


def test_stopping_in_the_middle_of_a_session_finishes_its_recording(switch_on):
    others = set(threading.enumerate())
    ward = switch_on(RECORDING)
    ward.types("A")
    ward.stop_edges()
    assert "recorder" not in {thread.name for thread in set(threading.enumerate()) - others}
    assert read_plain(ward.edges.sessions.last_recording).flashes


def test_the_notice_of_a_full_card_goes_when_the_session_ends(switch_on):
    ward = switch_on(f"{RECORDING}\nlimit_mb = 1")
    (ward.data.path / "recordings").mkdir()
    (ward.data.path / "recordings/calibration-old.csv").write_bytes(bytes(2 << 20))
    ward.until(lambda: "no room to record" in ward.overlay.notice)
    ward.press()
    ward.until(lambda: not ward.workers.troubles, 10)
