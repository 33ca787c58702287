"""Installing a plain switch on a GPIO pin."""

import subprocess
from pathlib import Path

import pytest

from speller_runtime.settings.file import change_setting

STOCK = "dtparam=audio=on\n[pi5]\ndtoverlay=nospi10\n"
LINE = "dtoverlay=gpio-key,gpio={},active_low=1,gpio_pull=up,keycode=256,label=speller\n"


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "boot/firmware/config.txt"
    path.parent.mkdir(parents=True)
    path.write_text(STOCK)
    return path


@pytest.fixture
def install(speller, tmp_path):
    return lambda *flags: speller.json("install", "--root", tmp_path, *flags)["steps"]


@pytest.mark.parametrize("undoing", ["--uninstall", "--switch-pin=0"])
def test_the_pin_is_set_for_every_pi_and_can_be_changed_and_undone(install, config, undoing):
    install("--switch-pin=5")
    install("--switch-pin=26")
    assert install() == install("--switch-pin=26") == []
    assert config.read_text() == f"{STOCK}[all]\n{LINE.format(26)}"
    install(undoing)
    assert config.read_text() == STOCK


def test_a_line_that_was_added_after_ours_stays_one_for_every_pi(install, config):
    install("--switch-pin=26")
    config.write_text(config.read_text() + "dtparam=spi=on\n")
    install("--uninstall")
    assert config.read_text() == f"{STOCK}[all]\ndtparam=spi=on\n"


def test_the_switch_and_the_relay_cannot_share_a_pin(speller, install, config, tmp_path):
    install("--switch-pin=26")
    change_setting(tmp_path / "var/lib/bedside-speller/settings.toml", "sound", "relay_pin", 26)
    for flags in ([], ["--switch-pin=26"]):
        assert "nurse-call relay" in speller.refusal("install", "--root", tmp_path, *flags)


def test_a_computer_with_no_pins_is_refused_and_left_as_it_was(speller, tmp_path):
    assert "no Raspberry Pi" in speller.refusal("install", "--root", tmp_path, "--switch-pin=26")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("pin", "cause"), [("28", "from 0 to 27"), ("GPIO5", "from 0 to 27"), ("27", "--rotation must")]
)
def test_the_script_checks_the_pin_before_it_changes_anything(needs, pin, cause):
    needs("bash")
    script = Path(__file__).parents[3] / "scripts/set-up-pi"
    command = ["bash", script, "--switch-pin", pin, "--rotation=45"]  # which stops it in any case
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert cause in done.stderr
