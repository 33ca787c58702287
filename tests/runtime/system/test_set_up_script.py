"""The functions of scripts/set-up-pi and make-pi-image that can be tried without a system."""

import os
import re
import subprocess
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[3] / "scripts"
SCRIPT = (SCRIPTS / "set-up-pi").read_text()
_FUNCTION = re.compile(r"^\w+\(\) \{\n.*?^\}", re.MULTILINE | re.DOTALL)
FUNCTIONS = "\n".join(_FUNCTION.findall(SCRIPT))
PACKAGES = "lib/python3.11/site-packages"
LIBRARY = f"{PACKAGES}/brainflow/lib/libBoardController.so"
FOR_ARM, FOR_X86 = (b"\x7fELF".ljust(18, b"\0") + bytes([machine, 0]) for machine in (183, 62))


def call(function, functions=FUNCTIONS, **variables):
    command = ["bash", "-euo", "pipefail", "-c", f"{functions}\n{function}"]
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def program(path, line):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)
    return path


def with_brainflow(release, version, library):
    (release / LIBRARY).parent.mkdir(parents=True)
    (release / LIBRARY).write_bytes(library)
    (release / PACKAGES / f"brainflow-{version}.dist-info").mkdir()


@pytest.mark.parametrize(
    ("earlier", "library", "is_compiled"),
    [
        (("5.24.0", FOR_ARM), FOR_ARM, False),
        (("5.12.0", FOR_ARM), FOR_X86, True),
        (("5.12.0", FOR_X86), FOR_X86, False),
        (None, FOR_X86, False),
    ],
)
def test_an_update_keeps_a_compiled_brainflow(needs, tmp_path, earlier, library, is_compiled):
    needs("bash", "od")
    current, release = tmp_path / "current", tmp_path / "release"
    if earlier:
        with_brainflow(current, *earlier)
    with_brainflow(release, "5.24.0", FOR_X86)
    program(tmp_path / "scripts/build-brainflow", 'echo "$1"')
    done = call(
        "install_brainflow", project=tmp_path, current=current, release=release, brainflow=""
    )
    assert (done.returncode, done.stdout) == (0, f"{release}\n" if is_compiled else "")
    assert (release / LIBRARY).read_bytes() == library


@pytest.mark.parametrize(
    ("version", "unlocked", "refusal"),
    [
        ("3.13", "", ""),
        ("3.14", "", "add --unlocked"),
        ("3.14", "yes", ""),
        ("3.9", "yes", "needs Python 3.11"),
    ],
)
def test_a_python_outside_the_lock_is_refused(needs, tmp_path, version, unlocked, refusal):
    needs("bash")
    python = program(tmp_path / "python3", f"echo {version}")
    functions = FUNCTIONS.replace("/usr/bin/python3", str(python))
    done = call("check_python", functions, unlocked=unlocked)
    assert done.returncode == (2 if refusal else 0)
    assert refusal in done.stderr


@pytest.mark.parametrize(
    ("library", "is_refused"), [(FOR_ARM, True), (FOR_X86, False), (b"", False)]
)
def test_there_must_be_room_to_compile_brainflow_again(needs, tmp_path, library, is_refused):
    needs("bash", "od")
    if library:
        with_brainflow(tmp_path, "5.12.0", library)
    done = call("df() { echo 1000; }; check_room", current=tmp_path, locks="device", brainflow="")
    assert done.returncode == (2 if is_refused else 0)
    assert ("needs 1400 MB" in done.stderr) == is_refused


@pytest.mark.parametrize(
    ("flags", "megabytes"),
    [
        ("", 1536),
        ("--source cyton --tools", 2560),
        ("--source brainflow:ganglion", 2560),
        ("--source=BrainFlow:ganglion", 2560),
        ("--source brainflow:ganglion --brainflow --tools", 3584),
    ],
)
def test_an_image_has_room_for_a_brainflow_that_its_source_implies(needs, flags, megabytes):
    needs("bash")
    functions = "\n".join(_FUNCTION.findall((SCRIPTS / "make-pi-image").read_text()))
    assert call(f"room_for {flags}", functions).stdout == f"{megabytes}\n"


def test_a_mistyped_voice_comes_after_the_trials_verdict(needs, tmp_path):
    needs("bash")
    program(tmp_path / "bin/speller", '[ "$1" = --version ] && echo 0.2.0')
    stand_ins = 'manage() { echo "$1"; }; sync() { :; }; install_downloader() { :; }; voices=(Ann)'
    last_steps = SCRIPT[SCRIPT.index("\nsync #") :]
    done = call(stand_ins + last_steps, release=tmp_path, scratch=tmp_path)
    assert done.stdout.startswith("wait\nInstalled 0.2.0")
    assert done.returncode == 2
    assert "The speller is installed, but the voice Ann is not" in done.stderr
