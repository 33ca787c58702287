"""Recordings of a phrase, encoded here in the formats that phones save."""

import io
import os
import sys
import wave

import numpy as np
import pytest

from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.sound.waveforms import RATE, speech
from speller_runtime.storage import phrase_audio
from speller_runtime.storage.phrase_audio import SUFFIXES, read_audio
from tests.rigs.phone import HERTZ, hum, save

# A file's name, then its container, codec and rate.
FORMATS = {
    "aac.m4a": ("ipod", "aac", 44_100),
    "alac.m4a": ("ipod", "alac", 48_000),
    "a.aac": ("adts", "aac", 44_100),
    "a.mp3": ("mp3", "libmp3lame", 44_100),
    "a.opus": ("ogg", "libopus", 48_000),
    "a.3gp": ("3gp", "aac", 16_000),
    "a.wav": ("wav", "pcm_s24le", 96_000),
    "a.flac": ("flac", "flac", 8000),
    "a.caf": ("caf", "alac", 44_100),
    "really-aac.mp3": ("ipod", "aac", 32_000),
}


def noise(n_samples, level):
    return np.random.default_rng(0).normal(0, level, n_samples)


def heard(path):
    with wave.open(io.BytesIO(read_audio(path))) as file:
        assert file.getparams()[:3] == (1, 2, RATE)
        return np.frombuffer(file.readframes(file.getnframes()), np.int16) / 32_768


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_audio(path)
    assert isinstance(raised.value.args[0], Text) and path.name in str(raised.value)
    return str(raised.value)


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_trimmed_sound(tmp_path, name):
    rate = FORMATS[name][-1]
    sound = heard(save(path := tmp_path / name, np.pad(hum(1, rate), rate), *FORMATS[name]))
    assert path.suffix in SUFFIXES
    assert 1 < len(sound) / RATE < 1.45
    assert np.abs(np.fft.rfft(sound, RATE)).argmax() == HERTZ
    assert sound[RATE // 4 : RATE].std() == pytest.approx(0.1, rel=0.1)


def test_a_title_in_a_windows_code_page_is_no_damage(tmp_path):
    path = save(tmp_path / "a.wav", hum(1))
    untitled = heard(path)
    title = b"LIST\x10\0\0\0INFOINAM\x04\0\0\0" + "Zoë\0".encode("cp1252")
    chunks = path.read_bytes()[8:].replace(b"data", title + b"data", 1)
    path.write_bytes(b"RIFF" + len(chunks).to_bytes(4, "little") + chunks)
    assert np.array_equal(heard(path), untitled)


def test_amr_is_decoded(tmp_path):
    """PyAV has no encoder for it, but any 31 bytes are 20 ms of sound at 12.2 kbit/s."""
    rng = np.random.default_rng(0)
    frames = b"".join(b"\x3c" + rng.bytes(31) for _ in range(100))
    (path := tmp_path / "a.amr").write_bytes(b"#!AMR\n" + frames)
    assert 1 < len(heard(path)) / RATE <= 2


def test_soft_speech_among_noise_and_taps_comes_out_whole_and_as_loud_as_espeak(tmp_path, needs):
    needs("espeak-ng")
    spoken = np.trim_zeros(speech("Six of those, thanks", "en", 100)) / 32_768
    recording = np.pad(spoken / 5, 2 * RATE)
    recording += noise(len(recording), 0.001) + 0.01
    recording[[500, -500]] = 0.9
    sound = heard(save(tmp_path / "a.wav", recording))
    assert 0 < (len(sound) - len(spoken)) / RATE < 0.4
    assert np.linalg.norm(sound) == pytest.approx(np.linalg.norm(spoken), rel=0.25)


@pytest.mark.parametrize("level", [0, 0.005])
def test_silence_and_a_rooms_noise_are_refused(tmp_path, level):
    assert "is silent" in refusal(save(tmp_path / "a.wav", noise(RATE, level)))


def test_thirty_seconds_are_the_most(tmp_path):
    assert len(heard(save(tmp_path / "a.wav", hum(30)))) == 30 * RATE
    assert "longer than 30 seconds" in refusal(save(tmp_path / "b.wav", hum(32)))


@pytest.mark.parametrize("name", ["aac.m4a", "a.mp3", "a.wav", "a.flac"])
def test_half_a_file_is_not_taken_for_the_whole_phrase(tmp_path, name):
    path = save(tmp_path / name, hum(3, FORMATS[name][-1]), *FORMATS[name])
    os.truncate(path, path.stat().st_size // 2)
    assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    "playlist",
    [
        "ffconcat version 1.0\nfile other.wav\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{folder}/other.wav\n#EXT-X-ENDLIST\n",
    ],
)
def test_a_playlist_is_not_followed(tmp_path, monkeypatch, playlist):
    save(tmp_path / "other.wav", hum(1))
    (path := tmp_path / "a.mp3").write_text(playlist.format(folder=tmp_path))
    monkeypatch.chdir(tmp_path)
    assert "damaged" in refusal(path)


@pytest.mark.parametrize("fault", ["import os; os._exit(139)", "import time; time.sleep(99)"])
def test_a_decoder_that_crashes_or_hangs_is_only_a_refusal(tmp_path, monkeypatch, fault):
    monkeypatch.setattr(phrase_audio, "_DECODER", (sys.executable, "-c", fault))
    monkeypatch.setattr(phrase_audio, "_DECODING_SECONDS", 0.2)
    assert "damaged" in refusal(save(tmp_path / "a.wav", hum(1)))


def test_a_file_that_has_gone_is_named(tmp_path):
    assert "cannot be read" in refusal(tmp_path / "a.wav")
