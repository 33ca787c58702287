"""The launchers of Linux and macOS. tests/wine has that of Windows."""

import os
import subprocess
import sys

import pytest

from speller_tools.launcher import make_launchers

AWKWARD = """Zoë's "100%f" $HOME `a` \\ я"""
# It types one line into its command, and shows that line at the end if nothing waited for it.
TERMINAL = 'case $1 in -*) shift;; esac; echo unread | { "$@" 2>&1; cat; }'


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "Zoë O'Neill"
    (home / ".config").mkdir(parents=True)
    monkeypatch.setenv("HOME", str(home))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)
    return home


def script(path, commands):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{commands}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(params=["linux", "darwin"])
def double_click(request, home, tmp_path, monkeypatch, needs):
    """Makes a launcher for a Python, starts it, and returns what its window showed."""
    needs("gio")
    # GLib reads the desktop entry, as on GNOME, and looks for a terminal by these names.
    for name in ("xdg-terminal-exec", "gnome-terminal"):
        terminal = script(tmp_path / "bin" / name, TERMINAL)
    environment = {"PATH": f"{terminal.parent}:{os.defpath}", "DBUS_SESSION_BUS_ADDRESS": "none:"}

    def start(python):
        with monkeypatch.context() as patched:
            patched.setattr(sys, "platform", request.param)
            (launcher,) = make_launchers(python)
        opener = ["gio", "launch"] if request.param == "linux" else [terminal]
        return subprocess.check_output([*opener, launcher], env=environment, text=True, timeout=60)

    return start


def test_it_starts_the_studio_whatever_its_folder_is_called(double_click, tmp_path):
    python = script(tmp_path / AWKWARD / "python", 'echo "$@"')
    assert double_click(python) == "-P -m speller_runtime studio\nunread\n"


def test_a_failure_is_shown_until_enter_is_pressed(double_click, tmp_path):
    shown = double_click(script(tmp_path / "python", "echo numpy is damaged >&2; exit 1"))
    assert shown.startswith("numpy is damaged\n")
    assert shown.endswith("Press Enter to close this window.\n")


def test_it_goes_on_a_desktop_that_has_another_name(speller, home):
    desktop = home / "Рабочий стол"
    desktop.mkdir()
    (home / ".config/user-dirs.dirs").write_text(f'XDG_DESKTOP_DIR="$HOME/{desktop.name}"\n')
    expected = [home / ".local/share/applications", desktop]
    for _ in range(2):  # as after an update
        files = speller.json("launcher")["files"]
        assert files == [str(folder / "speller-studio.desktop") for folder in expected]
    (entry,) = desktop.iterdir()
    assert os.access(entry, os.X_OK)
    assert sys.executable in entry.read_text()


def test_a_folder_that_cannot_be_written_is_named(speller, home):
    (home / ".local").touch()
    assert "speller-studio.desktop cannot be written" in speller.refusal("launcher")
