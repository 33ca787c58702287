"""scripts/speller-releases on a made-up root, with releases that hold only a few small files."""

import os
import runpy
import shutil
import sys
from itertools import chain, count, repeat
from pathlib import Path
from types import SimpleNamespace

import pytest

from speller_runtime.system.watchdog import DARK_STATUS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only a device has releases")

UNITS = "etc/systemd/system"
UNIT = f"{UNITS}/bedside-speller.service"
NEW_UNIT = f"{UNITS}/bedside-speller-extra.service"
KILLED = 9
_CHANGES = ("open", "os.rename", "os.symlink", "os.remove", "os.mkdir", "os.rmdir", "os.chmod")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.setattr(os, "sync", lambda: None)  # of this whole computer, which takes long
    path = Path(__file__).parents[3] / "scripts/speller-releases"
    return SimpleNamespace(**runpy.run_path(str(path)))


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def give_python(release, status=0):
    """A stand-in, which ends any import with this status."""
    put(release / "bin/python", f"#!/bin/sh\nexit {status}\n")
    (release / "bin/python").chmod(0o755)


def plain_device(script, root):
    """As the set-up made it before there were releases."""
    put(root / "opt/speller/bin/speller", "old")
    give_python(root / "opt/speller")
    put(root / UNIT, "old")
    (root / "opt/speller-releases").mkdir()
    return script.Releases(root)


def updated_device(script, root):
    releases = plain_device(script, root)
    update(releases, "old", units=[UNIT])
    (releases.link / "on-trial").unlink()
    return releases


def update(releases, name, units=(UNIT, NEW_UNIT)):
    """The steps of scripts/set-up-pi."""
    releases.prune()
    release = releases.new()
    for path in ("bin/speller", "speller-build", *(f"system/{unit}" for unit in units)):
        put(release / path, name)
    give_python(release)
    releases.switch(release)
    releases.prune()


def in_use(root):
    """Which release the program and each unit come from."""
    paths = (root / "opt/speller/bin/speller", root / UNIT, root / NEW_UNIT)
    return tuple(path.read_text() if path.exists() else None for path in paths)


OLD, NEW = ("old", "old", None), ("new", "new", "new")


def is_killed(step, work):
    """Do the work in a process that dies just before its file operation of that number."""
    if process := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        assert status in (0, KILLED)
        return status == KILLED
    steps = count()
    sys.addaudithook(lambda name, _: name in _CHANGES and next(steps) == step and os._exit(KILLED))
    try:
        work()
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.long
@pytest.mark.parametrize("device", [plain_device, updated_device])
def test_an_update_killed_at_any_step_leaves_one_whole_release(script, tmp_path, device):
    outcomes = set()
    for step in count():
        root = tmp_path / str(step)
        releases = device(script, root)
        killed = is_killed(step, lambda releases=releases: update(releases, "new"))
        outcomes.add(in_use(root))
        if in_use(root) == NEW:
            assert (root / "opt/speller/on-trial").exists()
            assert (root / "opt/speller/previous/speller-releases").exists()
            assert (root / UNITS / "multi-user.target.wants" / script.TRIAL).exists()
        update(releases, "new")
        assert in_use(root) == NEW
        assert len(list(releases.folder.iterdir())) == 2
        releases.go_back(failed=True)
        assert in_use(root) == OLD
        shutil.rmtree(root)
        if not killed:
            break
    assert outcomes == {OLD, NEW}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_going_back_killed_at_any_step_is_done_or_still_due(script, tmp_path):
    outcomes = set()
    for step in count():
        root = tmp_path / str(step)
        releases = plain_device(script, root)
        update(releases, "new")
        killed = is_killed(step, lambda releases=releases: releases.go_back(failed=True))
        marks = {path.name for path in releases.link.iterdir()} & {"on-trial", "update-failed"}
        outcomes.add((in_use(root), *marks))
        if not killed:
            break
    assert outcomes == {(NEW, "on-trial"), (OLD, "update-failed")}
    assert not (root / NEW_UNIT).is_symlink()


def test_a_unit_that_was_rewritten_since_the_update_goes_back_too(script, tmp_path):
    releases = plain_device(script, tmp_path)
    update(releases, "new")
    (tmp_path / UNIT).unlink()
    put(tmp_path / UNIT, "new, from speller install")
    releases.go_back(failed=False)
    assert in_use(tmp_path) == OLD
    assert not (releases.link / "update-failed").exists()


def test_a_first_release_is_not_on_trial_and_has_no_way_back(script, tmp_path):
    releases = script.Releases(tmp_path)
    releases.folder.mkdir(parents=True)
    update(releases, "new")
    assert in_use(tmp_path) == NEW
    assert (tmp_path / "usr/local/bin/speller").read_text() == "new"
    assert not (releases.link / "on-trial").exists()
    with pytest.raises(script.Refusal, match="No earlier release"):
        releases.go_back(failed=False)


def test_a_release_that_cannot_be_imported_is_not_gone_back_to(script, tmp_path, monkeypatch):
    releases = plain_device(script, tmp_path)
    update(releases, "new")
    give_python(releases.link / "previous", status=1)
    with pytest.raises(script.Refusal, match=r"another Python.*0\.2\.0 or later"):
        releases.go_back(failed=False)
    names = script.watch.__globals__
    monkeypatch.setitem(names, "take_effect", lambda restart: pytest.fail("it went back"))
    monkeypatch.setitem(names, "service_states", lambda: states((2, "activating", 0)))
    script.watch(releases)
    assert in_use(tmp_path) == NEW


def test_an_update_keeps_the_latest_release_that_can_be_imported(script, tmp_path):
    releases = plain_device(script, tmp_path)
    update(releases, "damaged")
    (releases.link / "on-trial").unlink()
    (releases.link / "bin/python").unlink()
    update(releases, "new")
    releases.go_back(failed=False)
    assert in_use(tmp_path) == OLD
    give_python(releases.link, status=1)
    update(releases, "new")
    assert not (releases.link / "on-trial").exists()


def test_rebuilding_a_version_keeps_the_one_before_it(script, tmp_path):
    releases = plain_device(script, tmp_path)
    for _ in range(2):
        update(releases, "new")
        (releases.link / "on-trial").unlink()
    releases.go_back(failed=False)
    assert in_use(tmp_path) == OLD


def test_going_back_leaves_bluetooth_open_to_the_amplifier_that_was_chosen(script, tmp_path):
    releases = plain_device(script, tmp_path)
    update(releases, "new", units=[UNIT, f"{UNIT}.d/bluetooth.conf"])
    releases.go_back(failed=True)
    releases.prune()
    assert in_use(tmp_path) == OLD
    assert (tmp_path / f"{UNIT}.d/bluetooth.conf").read_text() == "new"


def give_message_format(release, version):
    source = release / "lib/python3.11/site-packages/speller_runtime/spelling/message.py"
    put(source, f"import re\nSTATE_VERSION = {version}\n")


@pytest.mark.parametrize("version", [3, 5])
def test_only_version_0_1_0_gets_converted_files_and_a_warning(script, tmp_path, capsys, version):
    releases = plain_device(script, tmp_path)
    give_message_format(releases.link, version)
    drop_in = tmp_path / f"{UNIT}.d/convert.conf"
    for _ in range(2):
        update(releases, "new")
        assert not drop_in.is_symlink()
        releases.go_back(failed=False)
        assert drop_in.exists() == ("headphones" in capsys.readouterr().out) == (version == 3)


def test_version_0_1_0_gets_its_converter_though_it_was_adopted_without(script, tmp_path):
    releases = plain_device(script, tmp_path)
    update(releases, "new")
    releases.go_back(failed=True)
    give_message_format(releases.link, 3)
    update(releases, "new")
    releases.go_back(failed=True)
    program = (tmp_path / f"{UNIT}.d/convert.conf").read_text().split()[-1]
    assert "def convert_patient" in (tmp_path / program[1:]).read_text()


def test_the_set_up_is_told_of_a_failed_trial_with_no_way_back(script, tmp_path, monkeypatch):
    releases = plain_device(script, tmp_path)
    update(releases, "new")
    monkeypatch.setitem(script.wait.__globals__, "is_running", lambda unit: False)
    script.wait(releases, releases.current())  # as in an image, whose trial is still to come
    give_python(releases.link / "previous", status=1)
    with pytest.raises(script.Refusal, match="may have no speller"):
        script.wait(releases, releases.current())


def states(*stretches):
    """Each stretch is (seconds, ActiveState, NRestarts). The last goes on for ever.

    "dark" stands for active, with a screen that cannot be opened.
    """
    meanings = {"dark": {"ActiveState": "active", "StatusText": DARK_STATUS}}
    polls = [
        [
            {"LoadState": "loaded", "NRestarts": n, "InvocationID": place}
            | meanings.get(state, {"ActiveState": state, "StatusText": ""})
        ]
        * (seconds // 2)
        for place, (seconds, state, n) in enumerate(stretches)
    ]
    return chain(*polls, repeat(polls[-1][-1]))


@pytest.mark.parametrize(
    ("stretches", "passes"),
    [
        ([(110, "activating", 0), (2, "active", 0)], True),  # a slow start
        ([(20, "active", 0), (900, "inactive", 0), (2, "active", 0)], True),  # stopped by hand
        ([(20, "active", 0), (20, "active", 1), (2, "active", 2)], True),
        ([(4, "activating", 500), (4, "activating", 0), (2, "active", 0)], True),  # a repair
        ([(4, "activating", n) for n in range(4)] + [(2, "active", 3)], False),
        ([(50, "active", n) for n in range(5)], False),  # it starts, but never lasts
        ([(2, "activating", 0)], False),  # it hangs
        ([(2, "inactive", 0)], False),
        ([(2, "dark", 0)], False),
        ([(20, "active", 0), (2, "dark", 0)], False),  # a screen is plugged in, and stays dark
        ([(20, "active", 0), (20, "dark", 0), (2, "active", 0)], True),  # it opens at a later try
        ([(20, "active", 0), (2, "failed", 0)], False),
    ],
)
def test_a_trial_fails_only_a_release_that_does_not_run(script, stretches, passes):
    assert script.passes_trial(states(*stretches)) == passes


def test_a_unit_that_systemd_refuses_fails_though_the_old_process_runs_on(script):
    refused = (state | {"LoadState": "bad-setting"} for state in states((2, "active", 0)))
    assert not script.passes_trial(refused)


@pytest.mark.parametrize(("activity", "outcome"), [("active", NEW), ("activating", OLD)])
def test_a_verdict_is_final(script, tmp_path, monkeypatch, activity, outcome):
    releases = plain_device(script, tmp_path)
    update(releases, "new")
    restarts, names = [], script.watch.__globals__
    monkeypatch.setitem(names, "take_effect", lambda restart: restarts.append(in_use(tmp_path)))
    for state in (activity, "activating"):
        monkeypatch.setitem(names, "service_states", lambda state=state: states((2, state, 0)))
        script.watch(releases)
        assert in_use(tmp_path) == outcome
    assert restarts == ([OLD] if outcome == OLD else [])
