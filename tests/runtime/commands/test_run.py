import subprocess
import sys
from pathlib import Path

import pygame
import pytest

from speller_runtime.commands.sources import is_practice
from speller_runtime.spelling.trial import Trial
from tests.rigs.bedside import live_scores


@pytest.mark.parametrize("paradigm", ["matrix", "flip", "rsvp"])
@pytest.mark.long
def test_calibrate_train_run_and_replay(speller, tmp_path, until_typed, paradigm):
    simulated, model = ("--source", "simulated", "--strength", 5), tmp_path / "m.speller"
    calibration = speller.json(
        "calibrate", *simulated, "--paradigm", paradigm, "--text", "water", "--seed", 1
    )
    assert (
        speller.json("train", calibration["recording"], "-o", model, "--no-report")["paradigm"]
        == paradigm
    )
    words = ("--model", model, "--record", "--text", "H", "--seed", 2, "--seconds", 240)
    live = speller.json("run", *simulated, *words)
    assert live["typed"] == "H"
    (replayed,) = speller.json("replay", model, live["recording"])["recordings"]
    assert [flash["score"] for flash in replayed["flashes"]] == live_scores(Path(live["recording"]))
    assert [trial["selected"] for trial in replayed["trials"] if trial["selected"]] == until_typed


@pytest.mark.long
def test_a_recording_plays_as_a_source(speller, calibration_file, model_file, monkeypatch):
    take = Trial.take

    def leave_after_a_score(*arguments):
        if score := take(*arguments):
            pygame.event.post(pygame.event.Event(pygame.QUIT))
        return score

    monkeypatch.setattr(Trial, "take", leave_after_a_score)
    words = ("--source", f"replay:{calibration_file}", "--model", model_file)
    live = speller.json("run", *words, "--record", "--seconds", 120)
    assert any(live_scores(Path(live["recording"])))


def test_a_model_for_another_amplifier_is_refused(speller, model_file):
    words = ("run", "--source", "brainflow:synthetic", "--model", model_file, "--seconds", 0)
    assert "has no channel P3" in speller.refusal(*words)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("trian", "Did you mean train?"),
        ("run --paradigm flop", "Did you mean flip?"),
        ("run --source cytn", "no source called 'cytn'"),
        ("run --model absent.speller", "absent.speller cannot be read"),
        ("run --seconds -1", "of at least 0"),
        ("calibrate --source simulated --text Ж", "no key for 'Ж'"),
        ("inspect absent.csv", "absent.csv cannot be read"),
    ],
)
def test_bad_input_gets_one_message(speller, words, cause):
    assert cause in speller.refusal(*words.split())


def test_the_demo_says_that_it_is_headless(speller):
    assert speller.json("demo", "--text", "HI")["typed"] == "HI"
    assert "headless" in speller.notices


def test_which_sources_are_practice():
    practice = (" Simulated", "replay:a.csv", "brainflow:SYNTHETIC_BOARD", "brainflow:-1")
    assert all(map(is_practice, practice))
    assert not any(map(is_practice, ("", "cyton", "brainflow:cyton:/dev/synthetic", "brainflow:1")))


def test_the_demo_refuses_before_it_says_that_it_has_begun(speller):
    speller.refusal("demo", "--headless", "--paradigm", "flop")
    assert len(speller.notices.splitlines()) == 1


def test_a_reader_that_has_had_enough_gets_no_traceback(model_file):
    command = [sys.executable, "-m", "speller_runtime", "inspect", model_file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
