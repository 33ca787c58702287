"""The launcher of Windows: a shortcut, which the shell's own COM interface writes."""

import ctypes
import os
import sys
from pathlib import Path
from uuid import UUID

from speller_runtime.errors import writing_to
from speller_tools.launcher.contents import DESCRIPTION, FAILURE, NAME, PYTHON_ARGUMENTS

assert sys.platform == "win32"

# Known folders. Windows is asked for them, since OneDrive or a hospital's policy may move them.
_START_MENU = UUID("a77f5d77-2e2b-44c3-a6a2-aba601054a51")
_DESKTOP = UUID("b4bfcc3a-db2c-424c-b029-7fe99a87c641")
_CREATE_IF_MISSING = 0x8000

_SHELL_LINK_CLASS = UUID("00021401-0000-0000-c000-000000000046")
_IN_PROCESS = 1

# Two interfaces, each with its methods' places in its table of functions.
_SHELL_LINK = UUID("000214f9-0000-0000-c000-000000000046")  # IShellLinkW
_QUERY_INTERFACE = 0
_RELEASE = 2
_SET_DESCRIPTION = 7
_SET_ARGUMENTS = 11
_SET_ICON_LOCATION = 17
_SET_PATH = 20
_PERSIST_FILE = UUID("0000010b-0000-0000-c000-000000000046")  # IPersistFile
_SAVE = 6


def make_shortcuts(python: Path) -> list[Path]:
    """Write a shortcut to the Start menu, and one to the desktop."""
    ctypes.oledll.ole32.CoInitialize(None)
    paths = []
    for folder in (_START_MENU, _DESKTOP):
        with writing_to(Path(f"{NAME}.lnk"), "Start the studio with `speller studio` instead."):
            paths.append(_known_folder(folder) / f"{NAME}.lnk")
            _save_shortcut(paths[-1], python)
    return paths


def _known_folder(folder: UUID) -> Path:
    name = ctypes.c_wchar_p()
    ctypes.oledll.shell32.SHGetKnownFolderPath(
        folder.bytes_le, _CREATE_IF_MISSING, None, ctypes.byref(name)
    )
    path = Path(ctypes.wstring_at(name))
    ctypes.windll.ole32.CoTaskMemFree(name)
    return path


def _shell_command(python: Path) -> str:
    steps = [
        f"title {NAME}",
        f'"{python}" {PYTHON_ARGUMENTS}',
        # "errorlevel N" means a status of N or more, and that of a crash is negative.
        # The shorter || is no use under Wine 8, which ignores its condition.
        "(if errorlevel 0 if not errorlevel 1 exit)",
        f"echo {FAILURE}",
        "pause",
    ]
    return "& ".join(steps)


def _save_shortcut(path: Path, python: Path) -> None:
    link = ctypes.c_void_p()
    ctypes.oledll.ole32.CoCreateInstance(
        _SHELL_LINK_CLASS.bytes_le, None, _IN_PROCESS, _SHELL_LINK.bytes_le, ctypes.byref(link)
    )
    _call(link, _SET_PATH, ctypes.c_wchar_p(os.environ["COMSPEC"]))
    # With /s, cmd removes the outer quotes and leaves the inner ones.
    _call(link, _SET_ARGUMENTS, ctypes.c_wchar_p(f'/d /s /c "{_shell_command(python)}"'))
    _call(link, _SET_DESCRIPTION, ctypes.c_wchar_p(DESCRIPTION))
    _call(link, _SET_ICON_LOCATION, ctypes.c_wchar_p(str(python)), ctypes.c_int(0))
    file = ctypes.c_void_p()
    _call(link, _QUERY_INTERFACE, ctypes.c_char_p(_PERSIST_FILE.bytes_le), ctypes.pointer(file))
    _call(file, _SAVE, ctypes.c_wchar_p(str(path)), ctypes.c_int(True))
    _call(file, _RELEASE)
    _call(link, _RELEASE)


def _call(interface: ctypes.c_void_p, method: int, *arguments: object) -> None:
    """Call a COM method by its place in the interface's table. A failure raises OSError."""
    prototype = ctypes.WINFUNCTYPE(ctypes.HRESULT, *map(type, arguments))
    prototype(method, "method")(interface, *arguments)
