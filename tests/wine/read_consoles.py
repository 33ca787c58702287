"""A script for Windows' Python. It prints, as JSON, the text of the other programs' consoles."""

import ctypes
import json
import msvcrt
import os
from ctypes import byref, wintypes

kernel32 = ctypes.windll.kernel32


def processes():
    ids = (wintypes.DWORD * 1024)()
    n_bytes = wintypes.DWORD()
    kernel32.K32EnumProcesses(ids, ctypes.sizeof(ids), byref(n_bytes))
    return ids[: n_bytes.value // ctypes.sizeof(wintypes.DWORD)]


def console_text(process):
    kernel32.FreeConsole()
    if not kernel32.AttachConsole(process):
        return ""
    text = ctypes.create_unicode_buffer(1 << 16)
    console = os.open("CONOUT$", os.O_RDWR)
    handle = wintypes.HANDLE(msvcrt.get_osfhandle(console))
    kernel32.ReadConsoleOutputCharacterW(handle, text, len(text) - 1, 0, byref(wintypes.DWORD()))
    os.close(console)
    return " ".join(text.value.split())


print(json.dumps("\n".join(sorted(set(map(console_text, processes()))))))
