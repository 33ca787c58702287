"""The functions give what the commands give, and refuse what they refuse."""

import json
import subprocess
import sys
from dataclasses import asdict

import pytest

from speller_tools import InputError, read_recording, replay, report, simulate, train, train_model


def as_flags(arguments):
    for name, value in arguments.items():
        yield f"--{name}"
        yield from value if isinstance(value, tuple) else [value]


@pytest.mark.parametrize(
    "arguments", [{}, {"sequences": 2}, {"stopping": "twice"}, {"threshold": 0.7, "language": "en"}]
)
def test_replay_is_the_commands(speller, model, model_file, later, later_file, arguments):
    (printed,) = speller.json("replay", model_file, later_file, *as_flags(arguments))["recordings"]
    result = replay(model, later, **arguments)
    facts = {"file": str(later_file), **json.loads(json.dumps(asdict(result)))}
    assert {"misfit": None, "footing": None, **printed} == facts
    assert (result == replay(model, later)) == (not arguments)


def test_training_is_the_commands(speller, later, later_file, tmp_path):
    arguments = {"classifier": "LDA", "band": (1, 12), "preprocess": "car", "history": "none"}
    words = ("train", later_file, "-o", tmp_path / "m.speller", "--no-report")
    printed = speller.json(*words, *as_flags(arguments))
    model = train_model(later, **arguments)
    assert (printed["classifier"], printed["auc"]) == ("lda", model.expected.auc)
    assert model.path.filter.description.startswith("1-12 Hz")


@pytest.mark.long
def test_simulating_is_the_commands(speller):
    printed = speller.json("simulate", "--text", "HI", "--seed", 2, "--language", "none")
    result = simulate("HI", seed=2, language="none")
    assert (result.typed, result.seconds) == ("HI", printed["seconds"])
    assert result.characters_a_minute == printed["characters_a_minute"] == 120 / result.seconds


@pytest.mark.long
def test_a_model_is_not_judged_on_what_it_learnt_from(later):
    training = train(later, classifier="toeplitz")
    assert training.report().auc == training.model.expected.auc
    assert report(later, model=training.model).auc == train_model(later).expected.auc


@pytest.mark.parametrize(
    ("command", "arguments", "cause"),
    [
        ("inspect", {"rate": 10}, "--rate: 10 is not a number from 50 to 20000"),
        ("inspect", {"channels": "Cz,Qz"}, "has no channel Qz"),
        ("inspect", {"names": "Cz"}, "has 8 channels"),
        ("train", {"classifier": "swdla"}, "Did you mean swlda?"),
        ("train", {"band": (8, 12)}, "at least twice the low"),
        ("train", {"band": (0, 12)}, "--band: 0 is not a number from 0.1 to 40"),
        ("train", {"preprocess": "car,witen"}, "Did you mean whiten?"),
        ("train", {"history": "city"}, "Did you mean citi?"),
        ("train", {"paradigm": "flip"}, "no recorded paradigm called 'flip'"),
        ("train", {"graph": "absent.onnx"}, "absent.onnx cannot be read"),
        ("replay", {"stopping": "fixd"}, "Did you mean fixed?"),
        ("replay", {"sequences": 0}, "0 is not a whole number from 1 to 1000"),
        ("replay", {"threshold": 95}, "95 is not a number from 0.5"),
        ("replay", {"decoder": "l1", "stopping": "posterior"}, "gives no posterior"),
        ("replay", {"language": "klingon"}, "no language or file called 'klingon'"),
        ("simulate", {"paradigm": "flop"}, "Did you mean flip?"),
        ("simulate", {"seed": -1}, "--seed: -1 is not a whole number of at least 0"),
        ("simulate", {"strength": 101}, "--strength: 101 is not a number from 0 to 100"),
    ],
)
def test_a_bad_argument_raises_what_the_command_prints(
    speller, model, model_file, later, later_file, tmp_path, command, arguments, cause
):
    function, given, words = {
        "inspect": (read_recording, [later_file], [later_file]),
        "train": (train_model, [[later]], [later_file, "-o", tmp_path / "m.speller"]),
        "replay": (replay, [model, later], [model_file, later_file]),
        "simulate": (simulate, ["HI"], ["--text", "HI"]),
    }[command]
    with pytest.raises(InputError) as raised:
        function(*given, **arguments)
    assert cause in str(raised.value)
    assert str(raised.value) in speller.refusal(command, *words, *as_flags(arguments))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model, later: read_recording(None), "a file's name, not NoneType"),
        (lambda model, later: train_model([]), "from read_recording or from_raw, not list"),
        (lambda model, later: train_model("a.csv"), "from read_recording or from_raw, not str"),
        (lambda model, later: train_model(later, band=12), "a low edge and a high one"),
        (lambda model, later: train_model(later, person=7), "person must be a name"),
        (lambda model, later: replay(later, model), "from train_model or load_model"),
        (lambda model, later: replay(model, [later]), "from read_recording or from_raw, not list"),
        (lambda model, later: replay(model, later, threshold="high"), "'high' is not a number"),
        (lambda model, later: replay(model, later, sequences=2.5), "2.5 is not a whole number"),
        (lambda model, later: report(later, model="m.speller"), "from train_model or load_model"),
        (lambda model, later: simulate("A", data="nowhere"), "no folder nowhere"),
        (lambda model, later: simulate(None), "text must be text"),
    ],
)
def test_the_wrong_kind_of_thing_is_named(model, later, call, cause):
    with pytest.raises(InputError, match=cause):
        call(model, later)


def test_results_do_not_flood_a_notebook(model, later):
    assert max(len(repr(each)) for each in (model, later, replay(model, later))) < 1000


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, speller_tools; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "speller_runtime.replay.replaying" in loaded
    assert not {"scipy", "sklearn", "mne", "pygame", "pylsl"} & set(loaded)
