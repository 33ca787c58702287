"""Installing, checking and running as a service."""

import os
import shutil
import signal
import socket
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

from speller_runtime.outside.companion_link import SERVICE_SOCKET
from speller_runtime.settings.file import load_settings
from speller_runtime.storage.patients import PatientFolder
from speller_tools.exporting import as_onnx

UNIT = "etc/systemd/system/bedside-speller.service"
COMPANION = "etc/systemd/system/bedside-speller-companion"
SPELLER = [sys.executable, "-m", "speller_runtime"]


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.fixture
def root(tmp_path):
    (tmp_path / "pi/boot/firmware").mkdir(parents=True)
    (tmp_path / "pi/boot/firmware/cmdline.txt").write_text("console=tty1 rootwait\n")
    return tmp_path / "pi"


def test_install_is_repeatable_and_can_be_undone(speller, root):
    before = contents(root)
    planned = speller.json("install", "--root", root, "--dry-run")["steps"]
    assert contents(root) == before
    assert speller.json("install", "--root", root)["steps"] == planned
    assert "rootwait consoleblank=0" in (root / "boot/firmware/cmdline.txt").read_text()
    assert speller.json("install", "--root", root)["steps"] == []
    speller.text("install", "--root", root, "--source", "cyton")
    speller.text("install", "--root", root, "--uninstall")
    assert 'source = "cyton"' in (root / "var/lib/bedside-speller/settings.toml").read_text()
    shutil.rmtree(root / "var")
    assert contents(root) == before


def test_a_staged_release_leaves_the_running_ones_files_alone(speller, root, tmp_path):
    speller.text("install", "--root", root)
    installed = contents(root)
    (root / UNIT).write_text("an earlier release's")
    before = contents(root)
    speller.text("install", "--root", root, "--stage", tmp_path / "stage")
    assert contents(root) == before
    assert (tmp_path / "stage" / UNIT).read_bytes() == installed[root / UNIT]


def test_an_uninstall_releases_the_services_that_the_set_up_held_back(speller, root):
    for name in ("NetworkManager", "wpa_supplicant", "systemd-timesyncd"):
        folder = root / f"etc/systemd/system/{name}.service.d"
        folder.mkdir(parents=True)
        (folder / "bedside-speller.conf").touch()
        (folder / "own.conf").touch()
    speller.text("install", "--root", root, "--uninstall")
    assert [path.name for path in contents(root / "etc")] == ["own.conf"] * 3


@pytest.mark.parametrize(
    ("kind", "theirs", "ours"),
    [
        ("journald", "[Journal]\nStorage=volatile", "Storage=persistent"),
        ("system", "[Manager]\nRuntimeWatchdogSec=1m", "RuntimeWatchdogSec=60"),
    ],
)
def test_our_drop_ins_win_over_raspberry_pi_oss(speller, root, needs, kind, theirs, ours):
    needs("systemd-analyze")
    folder = root / f"usr/lib/systemd/{kind}.conf.d"
    folder.mkdir(parents=True)
    (folder / "40-rpi.conf").write_text(f"{theirs}\n")
    speller.text("install", "--root", root)
    command = ["systemd-analyze", f"--root={root}", "cat-config", f"systemd/{kind}.conf"]
    in_order = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert in_order.index(theirs) < in_order.index(ours)


def test_install_takes_the_choices_of_a_new_device(speller, root):
    speller.text("install", "--root", root, "--channels", "Fz, Cz,-,-", "--rotation", "270")
    settings = load_settings(root / "var/lib/bedside-speller/settings.toml")
    assert (settings.amplifier.channels, settings.screen.rotation) == (("Fz", "Cz", "-", "-"), 270)
    before = contents(root)
    assert "name of its own" in speller.refusal("install", "--root", root, "--channels", "Cz,cz")
    assert contents(root) == before


def test_the_sandbox_opens_to_bluetooth_only_while_the_board_needs_it(speller, root):
    opening = root / f"{UNIT}.d/bluetooth.conf"
    for source, needed in (("brainflow:muse_2", True), (None, True), ("cyton", False)):
        speller.text("install", "--root", root, *(["--source", source] if source else []))
        assert opening.exists() == needed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("set-up-pi --sauce cyton", "no flag --sauce"),
        ("set-up-pi --source", "needs a value"),
        ("set-up-pi --source cytn", "no source cytn"),
        ("set-up-pi --source cyton --rotation 45", "must be 0, 90"),
        ("make-pi-image absent.img new.img", "no file absent.img"),
        ("make-pi-image old.img old.img", "exists already"),
    ],
)
def test_the_scripts_refuse_before_they_change_anything(needs, tmp_path, words, cause):
    needs("bash")
    (tmp_path / "old.img").write_bytes(b"kept")
    script, *flags = words.split()
    command = ["bash", Path(__file__).parents[3] / "scripts" / script, *flags]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert contents(tmp_path) == {tmp_path / "old.img": b"kept"}


def test_systemd_accepts_the_units_and_the_users(speller, root, needs):
    needs("systemd-analyze", "systemd-sysusers")
    speller.text("install", "--root", root)
    verify = ["systemd-analyze", "verify", "--recursive-errors=yes", "--man=no"]
    units = [root / UNIT, root / f"{COMPANION}.service", root / f"{COMPANION}.socket"]
    subprocess.run([*verify, *units], check=True)
    users = ["systemd-sysusers", f"--root={root}", "--dry-run"]
    made = subprocess.run(users, check=True, capture_output=True, text=True).stderr
    assert "'speller'" in made and "'speller-companion'" in made


def test_only_its_socket_starts_the_companion_and_the_speller_needs_neither(speller, root):
    speller.text("install", "--root", root)
    at_boot = {link.name for link in root.glob("etc/systemd/system/*.wants/*")}
    assert at_boot == {
        "bedside-speller.service",
        "bedside-speller-companion.socket",
        "bedside-speller-clock.socket",
        "bedside-speller-log.socket",
    }
    assert "companion" not in (root / UNIT).read_text()
    assert f"ListenStream={SERVICE_SOCKET}\n" in (root / f"{COMPANION}.socket").read_text()


def test_the_frame_loop_feeds_the_watchdog_and_sigterm_ends_it_cleanly(data):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0speller-test-{os.getpid()}")
        systemd.settimeout(60)
        environment = os.environ | {"NOTIFY_SOCKET": f"@speller-test-{os.getpid()}"}
        # With no amplifier set up, it must still come up and say so.
        with subprocess.Popen([*SPELLER, "run", "--data", data], env=environment) as device:
            heard = [systemd.recv(99) for _ in range(3)]
            device.terminate()
    assert heard == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
    assert device.returncode == 0


@pytest.mark.long
def test_the_device_is_private(needs, model, data, tmp_path, monkeypatch):
    needs("strace")
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY")  # the device must see to that itself
    PatientFolder(data, "").install(as_onnx(model))
    trace = ["strace", "--seccomp-bpf", "-f", "-e", "trace=socket,execve", "-o", tmp_path / "calls"]
    words = ["run", "--source", "simulated", "--data", data, "--strength", "5", "--seconds", "240"]
    command = [*trace, *SPELLER, *words, "--text", "ZQ"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, process_group=0
    ) as device:
        while device.poll() is None and not list(data.glob("practice/*/message.json")):
            time.sleep(0.1)
        os.killpg(device.pid, signal.SIGTERM)  # strace ignores it, and ends with the speller
        printed = device.stdout.read()
    calls = (tmp_path / "calls").read_text()
    assert "execve" in calls
    assert "AF_INET" not in calls
    assert (device.returncode, printed) == (0, b"")
    assert list(data.glob("practice/*/message.json"))
    assert not (data / "recordings").exists()
    assert {stat.S_IMODE(path.stat().st_mode) for path in data.rglob("*")} == {0o600, 0o700}
