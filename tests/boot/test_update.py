"""Updating a device that an earlier commit has set up, and pulling its power meanwhile.

The machine has no network, and would take most of an hour to compile the words. So the new release
is built beforehand by scripts/set-up-pi, and the machine takes that script's last two steps. The
tests share one card, and follow on from each other.
"""

import shutil
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.version import VERSION
from tests.boot import system
from tests.boot.room import BOOT_SECONDS, WELCOME, Room
from tests.boot.system import run

EARLIER_COMMIT = "8ad98d4"  # which installs straight into /opt/speller
EARLIER_VERSION = "bedside-speller 0.1.0"
RELEASES = "/opt/speller-releases"
PROJECT = "/usr/src/speller"
MANAGER = f"{PROJECT}/scripts/speller-releases"
UNIT = "etc/systemd/system/bedside-speller.service"
# Runs the manager, and freezes it as it is about to rename the link.
_FREEZING = f"""
import os, runpy, signal, sys
def freeze(event, arguments):
    if event == "os.rename" and str(arguments[1]) == "/opt/speller":
        open("/run/frozen", "w").close()
        os.kill(os.getpid(), signal.SIGSTOP)
sys.addaudithook(freeze)
runpy.run_path("{MANAGER}", run_name="__main__")
"""


@pytest.fixture(scope="module")
def card(workplace):
    """The earlier commit's device, with this one's release 1 beside it and not yet in use."""
    folder = Path(tempfile.mkdtemp(dir=workplace))
    root, earlier = folder / "root", folder / "earlier"
    with system.holding_the_cache():
        run("cp", "-a", system.set_up(), root)
    built = (root / "opt/speller").resolve()
    run("cp", "-al", built, folder / "built")
    shutil.rmtree(folder / "built/system")
    system.remove_the_speller(root)
    unpack(EARLIER_COMMIT, earlier)
    run(earlier / "scripts/set-up-root", root, stdin=subprocess.DEVNULL)
    built.parent.mkdir()
    (folder / "built").rename(built)
    unpack("HEAD", root / PROJECT[1:])
    shutil.copytree(system.PROJECT / "scripts", root / PROJECT[1:] / "scripts", dirs_exist_ok=True)
    # As on Raspberry Pi OS.
    volatile = root / "usr/lib/systemd/journald.conf.d/40-rpi-volatile-storage.conf"
    volatile.parent.mkdir(exist_ok=True)
    volatile.write_text("[Journal]\nStorage=volatile\n")
    packed = system.pack(root, folder, megabytes=4000)
    shutil.rmtree(root)
    return packed


def unpack(commit, folder):
    folder.mkdir(parents=True)
    archive = run("git", "-C", system.PROJECT, "archive", commit, capture_output=True).stdout
    run("tar", "-x", "-C", folder, input=archive)


@pytest.fixture(scope="module")
def switched_on(card, rooms, sittings):
    while rooms:
        rooms.pop().close()
    with closing(Room(card, card.disk.parent, read_plain(sittings[0]))) as room:
        restart(room)
        yield room


@pytest.fixture
def device(switched_on, keeping_evidence):
    with keeping_evidence(switched_on.machine):
        yield switched_on


def restart(room):
    room.switch_on("touch")
    room.caregiver.sees(WELCOME, BOOT_SECONDS)


def stage(machine, release):
    machine.shell(f"{release}/bin/speller install --stage {release}/system")


def version(machine):
    return machine.shell("speller --version").strip()


def running_python(machine):
    process = "$(systemctl show --value --property MainPID bedside-speller)"
    return machine.shell(f"cat /proc/{process}/cmdline").partition("\0")[0]


def test_a_power_cut_just_before_the_switch_leaves_the_earlier_release(device):
    machine = device.machine
    unit = machine.shell(f"cat /{UNIT}")
    stage(machine, f"{RELEASES}/1")
    machine.write("/run/freezing.py", _FREEZING)
    machine.shell(f"systemd-run python3 /run/freezing.py switch {RELEASES}/1")
    machine.within(120, lambda: machine.shell("sleep 1; ls /run/frozen", None), "the switch")
    restart(device)
    assert version(machine) == EARLIER_VERSION
    assert machine.shell(f"cat /{UNIT}") == unit


def test_a_release_that_crashes_is_undone_though_the_power_is_cut_after_the_switch(device):
    machine = device.machine
    package = f"{RELEASES}/1/lib/python3.11/site-packages/speller_runtime"
    machine.shell(f"sed -i.whole '1i raise SystemExit(1)' {package}/__init__.py")
    machine.shell(f"{MANAGER} switch {RELEASES}/1")
    assert machine.shell("realpath /opt/speller") == f"{RELEASES}/1\n"
    restart(device)
    assert "does not start" in machine.shell("journalctl --boot --unit bedside-speller-trial")
    assert version(machine) == EARLIER_VERSION
    assert running_python(machine).startswith("/opt/speller/bin/")
    assert "did not start" in machine.shell("speller-releases list")
    machine.shell(f"mv {package}/__init__.py.whole {package}/__init__.py")


def test_a_good_release_is_kept_after_a_power_cut_with_no_screen_or_amplifier(device):
    machine = device.machine
    machine.shell(f"{MANAGER} switch {RELEASES}/1")
    assert "on trial" in machine.shell("speller-releases list")
    device.switch_on("touch", screen=None)
    device.await_service()
    machine.shell(f"speller-releases wait {RELEASES}/1")
    assert "on trial" not in machine.shell("speller-releases list")
    assert version(machine).startswith(f"bedside-speller {VERSION}+")
    assert running_python(machine) == f"{RELEASES}/1/bin/python"


def test_a_power_cut_in_the_set_up_changes_nothing_and_the_log_outlasts_it(device):
    machine = device.machine
    before = version(machine)
    machine.shell(f"echo Changed. >> {PROJECT}/README.md")
    machine.shell("fallocate -l $(($(df -m --output=avail / | tail -n 1) - 500))M /full")
    status, _, refusal = machine.hands("shell", f"{PROJECT}/scripts/set-up-pi")
    assert status == 2 and "Nothing was changed" in refusal
    machine.shell(f"rm /full; systemd-run {PROJECT}/scripts/set-up-pi")
    machine.within(900, lambda: machine.shell(f"sleep 2; ls {RELEASES}/2/bin", None), "release 2")
    restart(device)
    assert version(machine) == before
    assert "is kept" in machine.shell("journalctl --boot -1 --unit bedside-speller-trial")


def test_a_faulty_unit_is_undone_and_the_caregiver_is_told(device):
    machine = device.machine
    release = machine.shell("speller-releases new").strip()
    machine.shell(f"cp -a {RELEASES}/1/system {release}")
    machine.shell(f"sed -i /^ExecStart=/d {release}/system/{UNIT}")
    machine.shell(f"{MANAGER} switch {release}")
    status, _, refusal = machine.hands("shell", f"{MANAGER} wait {release}")
    assert status == 2 and "earlier release is running again" in refusal
    device.caregiver.sees("earlier version is running", BOOT_SECONDS)
    assert running_python(machine) == f"{RELEASES}/1/bin/python"
    machine.shell("speller-releases prune")
    assert machine.shell(f"ls {RELEASES}").split() == ["0", "1"]


def test_a_technician_goes_back_on_purpose(device):
    machine = device.machine
    machine.shell("speller-releases back")
    device.await_service()
    device.caregiver.sees(WELCOME, BOOT_SECONDS)
    assert version(machine) == EARLIER_VERSION
    assert running_python(machine).startswith("/opt/speller/bin/")
