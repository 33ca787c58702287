"""The settings and the phrases, as people save them."""

import tomllib

import pytest

from speller_models.schema import to_plain
from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.errors import InputError
from speller_runtime.settings.file import DEFAULT_SETTINGS, change_setting, load_settings
from speller_runtime.settings.sections import Settings, SoundSettings
from speller_runtime.storage.data_folder import DataFolder


def test_the_template_shows_every_default():
    assert tomllib.loads(DEFAULT_SETTINGS.read_text()) == to_plain(Settings())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_from_a_word_processor(tmp_path, encoding):
    text = "[Patient]\r\nName = “Zoë”\r\n"
    text += "[amplifier]\r\nmicrovolts_per_count = 0,25\r\nimpedance = True"
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    settings = load_settings(tmp_path / "s.toml")
    assert settings.patient.name == "Zoë"
    assert (settings.amplifier.microvolts_per_count, settings.amplifier.impedance) == (0.25, True)


def test_a_misspelt_setting_is_named_and_the_rest_is_kept(tmp_path):
    (path := tmp_path / "s.toml").write_text('[sound]\nvolumme = 50\nvoice = "de" # Oma\n')
    with pytest.raises(InputError, match=r"Did you mean sound\.volume"):
        load_settings(path)
    change_setting(path, "sound", "volume", 20)
    assert path.read_text() == '[sound]\nvolumme = 50\nvoice = "de" # Oma\nvolume = 20\n'
    assert "volumme" in (tmp_path / "s.toml.faulty").read_text()


def test_failing_safe_needs_a_pin_that_is_low_while_the_pi_starts():
    SoundSettings(relay_pin=9, relay_fail_safe=True)
    with pytest.raises(ValueError, match="from 9 to 27"):
        SoundSettings(relay_pin=8, relay_fail_safe=True)


@pytest.mark.parametrize(
    "lines",
    [
        'relay_pin = 17\nrelay_fail_safe = "yes"',
        "relay_pin = 4\nrelay_fail_safe = true",
        'voice = 1\nrelay_pin = "17"',
        "relay_failsafe = true\nrelay_pin = 17",
        "relay_pin = 17\nrealy_fail_safe = true",
        "relay_pin = 17\nfailsafe = true",
        "relay_pin = GPIO17",
        "rely_pin = 17",
        "relay_pin = 0\nrelay_pin = 17",
        "[storage]\nrelay_pin = 17",
        "[relay]\npin = 17",
    ],
)
def test_a_slip_in_the_relays_lines_is_told_until_it_is_mended(tmp_path, lines):
    (file := tmp_path / "settings.toml").write_text(f"[sound]\nvolume = 40\n{lines}")
    for volume in (40, 50, 60):
        data = DataFolder(tmp_path)
        assert data.settings().sound == SoundSettings(volume=volume)
        assert RELAY_BROKEN in data.notices
        assert lines in file.read_text()
        change_setting(file, "sound", "volume", volume + 10)


def test_mending_the_slip_brings_back_the_relay_with_every_change_made_meanwhile(tmp_path):
    wired = DEFAULT_SETTINGS.read_text().replace("relay_pin = 0", "relay_pin = 17")
    (file := tmp_path / "settings.toml").write_text(wired.replace("_fail_safe =", "_failsafe ="))
    change_setting(file, "sound", "volume", 30)
    change_setting(file, "patient", "name", "Bo")
    mended = file.read_text().replace("_failsafe", "_fail_safe")
    assert mended == wired.replace("volume = 80", "volume = 30").replace('name = ""', 'name = "Bo"')


def test_a_slip_gives_no_warning_of_a_relay_where_there_is_none(tmp_path):
    (data := DataFolder(tmp_path)).settings_file.write_text(
        DEFAULT_SETTINGS.read_text().replace("_fail_safe =", "_failsafe =")
    )
    assert data.settings() == Settings()
    assert len(data.notices) == 1 and RELAY_BROKEN not in data.notices


def test_changing_a_faulty_setting_mends_it(tmp_path):
    (file := tmp_path / "s.toml").write_text('[Amplifier]\nChannels = [\n"Cz",\n"Cz",\n]\n')
    change_setting(file, "amplifier", "channels", ["Cz", "Pz"])
    assert load_settings(file).amplifier.channels == ("Cz", "Pz")


@pytest.mark.parametrize("header", ["[calibraton]", "[calibration", "calibration]"])
def test_entries_under_a_faulty_header_do_not_join_the_section_above(tmp_path, header):
    (file := tmp_path / "settings.toml").write_text(f"[spelling]\n{header}\nsequences = 2\n")
    change_setting(file, "spelling", "speed", "fast")
    assert DataFolder(tmp_path).settings() == Settings().changed("spelling", "speed", "fast")
    file.write_text(file.read_text().replace(header, "[calibration]"))
    assert load_settings(file).calibration.sequences == 2


def test_a_change_is_read_back_from_a_file_full_of_something_else(tmp_path):
    (file := tmp_path / "settings.toml").write_text("Dear Anna,\n" * 5000)
    change_setting(file, "patient", "name", "Bo")
    assert DataFolder(tmp_path).settings().patient.name == "Bo"
