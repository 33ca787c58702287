"""LSL finds streams by multicast, so the real pylsl runs where there is nothing but loopback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from speller_runtime.commands.sources import make_source
from speller_runtime.errors import InputError
from speller_runtime.settings.sections import Settings


@pytest.mark.long
def test_with_the_real_pylsl_in_a_network_of_its_own(needs, model_file, tmp_path):
    needs("unshare", "ip")
    # With process numbers of its own too, nothing that it starts can outlive it.
    unshare = ["unshare", "--net", "--pid", "--kill-child"]
    unshare += ["--map-root-user"] if os.geteuid() else []
    if subprocess.run([*unshare, "--time", "true"]).returncode:
        pytest.skip("this system allows no namespaces")
    inside = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, "-m", "pytest"]
    words = [Path(__file__).with_name("laboratory.py"), f"--basetemp={tmp_path / 'inside'}"]
    environment = os.environ | {"LABORATORY_MODEL": str(model_file)}
    subprocess.run([*unshare, *inside, *words], env=environment, check=True, timeout=900)


def test_without_the_extra_it_says_what_to_install(speller, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    record = ("record", "--source", "lsl:EEG", "--seconds", 1, "-o", tmp_path / "r.csv")
    for words in (record, ("run", "--source", "simulated", "--lsl-markers")):
        assert "pip install '.[lsl]'" in speller.refusal(*words)


def test_the_bedside_service_refuses_it(speller, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    words = ("install", "--root", tmp_path, "--source", "lsl:EEG")
    assert "has no network" in speller.refusal(*words)
    assert not list(tmp_path.iterdir())
    monkeypatch.setenv("NOTIFY_SOCKET", "@unused")
    with pytest.raises(InputError, match="has no network"):
        make_source(Settings().changed("amplifier", "source", "lsl:EEG"))


def test_a_bad_text_is_refused_before_any_wait_for_a_recorder(speller, monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    words = ("calibrate", "--source", "simulated", "--lsl-markers", "--text", "Ж")
    assert "no key for 'Ж'" in speller.refusal(*words)
