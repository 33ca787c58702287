"""What a Linux desktop makes of USB keyboard reports, by libxkbcommon and the system's own data.

It shares no table with the speller.
"""

import ctypes
import ctypes.util
from ctypes import c_char_p, c_int, c_size_t, c_uint32, c_void_p
from functools import cache
from pathlib import Path

_COMPOSE = Path("/usr/share/X11/locale/en_US.UTF-8/Compose")
_XKB_NAMES = {"us-intl": ("us", "intl")}
# Linux's key code for each HID usage from 0, and for each bit of the modifiers.
_KEY_CODES = [
    *(0, 0, 0, 0, 30, 48, 46, 32, 18, 33, 34, 35, 23, 36, 37, 38),
    *(50, 49, 24, 25, 16, 19, 31, 20, 22, 47, 17, 45, 21, 44, 2, 3),
    *(4, 5, 6, 7, 8, 9, 10, 11, 28, 1, 14, 15, 57, 12, 13, 26),
    *(27, 43, 43, 39, 40, 41, 51, 52, 53, 58, 59, 60, 61, 62, 63, 64),
    *(65, 66, 67, 68, 87, 88, 99, 70, 119, 110, 102, 104, 111, 107, 109, 106),
    *(105, 108, 103, 69, 98, 55, 74, 78, 96, 79, 80, 81, 75, 76, 77, 71),
    *(72, 73, 82, 83, 86, 127),
]
_MODIFIER_CODES = 29, 42, 56, 125, 97, 54, 100, 126
_XKB_OFFSET = 8
_COMPOSING, _COMPOSED, _CANCELLED = 1, 2, 3
_SIGNATURES = {  # the result, and then the arguments
    "context_new": (c_void_p, c_int),
    "keymap_new_from_names": (c_void_p, c_void_p, c_void_p, c_int),
    "state_new": (c_void_p, c_void_p),
    "state_unref": (None, c_void_p),
    "state_update_key": (c_int, c_void_p, c_uint32, c_int),
    "state_key_get_one_sym": (c_uint32, c_void_p, c_uint32),
    "state_key_get_utf32": (c_uint32, c_void_p, c_uint32),
    "keysym_get_name": (c_int, c_uint32, c_char_p, c_size_t),
    "compose_table_new_from_buffer": (
        c_void_p,
        c_void_p,
        c_char_p,
        c_size_t,
        c_char_p,
        c_int,
        c_int,
    ),
    "compose_state_new": (c_void_p, c_void_p, c_int),
    "compose_state_unref": (None, c_void_p),
    "compose_state_feed": (c_int, c_void_p, c_uint32),
    "compose_state_get_status": (c_int, c_void_p),
    "compose_state_get_utf8": (c_int, c_void_p, c_char_p, c_size_t),
}


def is_installed():
    has_data = _COMPOSE.exists() and Path("/usr/share/X11/xkb/symbols").is_dir()
    return has_data and bool(ctypes.util.find_library("xkbcommon"))


def typed(reports, layout, caps_lock=False):
    """The text that these reports type. A dead key that is left waiting shows as ◌."""
    xkb = _library()
    compose = xkb.xkb_compose_state_new(_compose_table(), 0)
    buffer = ctypes.create_string_buffer(64)
    text = ""
    status = 0
    for keysym, character in _presses(reports, layout, caps_lock):
        if not xkb.xkb_compose_state_feed(compose, keysym):  # a modifier
            continue
        status = xkb.xkb_compose_state_get_status(compose)
        if status == _COMPOSED:
            xkb.xkb_compose_state_get_utf8(compose, buffer, len(buffer))
            text += buffer.value.decode()
        elif status not in (_COMPOSING, _CANCELLED):
            text += character.replace("\r", "\n")
    xkb.xkb_compose_state_unref(compose)
    return text + "◌" * (status == _COMPOSING)


def key_names(reports, layout):
    """The X name of each key that these reports press, modifiers included."""
    buffer = ctypes.create_string_buffer(64)
    names = []
    for keysym, _ in _presses(reports, layout, False):
        _library().xkb_keysym_get_name(keysym, buffer, len(buffer))
        names.append(buffer.value.decode())
    return names


def _presses(reports, layout, caps_lock):
    xkb = _library()
    state = xkb.xkb_state_new(_keymap(layout))
    if caps_lock:
        for direction in (1, 0):
            xkb.xkb_state_update_key(state, _KEY_CODES[0x39] + _XKB_OFFSET, direction)
    held = []
    for report in reports:
        codes = [code for bit, code in enumerate(_MODIFIER_CODES) if report[0] >> bit & 1]
        codes += [_KEY_CODES[usage] for usage in report[2:] if usage]
        keys = [code + _XKB_OFFSET for code in codes]
        for key in set(held) - set(keys):
            xkb.xkb_state_update_key(state, key, 0)
        for key in (each for each in keys if each not in held):
            point = xkb.xkb_state_key_get_utf32(state, key)
            yield xkb.xkb_state_key_get_one_sym(state, key), chr(point) if point else ""
            xkb.xkb_state_update_key(state, key, 1)
        held = keys
    xkb.xkb_state_unref(state)


@cache
def _library():
    library = ctypes.CDLL(ctypes.util.find_library("xkbcommon"))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, f"xkb_{name}")
        function.restype = result
        function.argtypes = arguments
    return library


@cache
def _context():
    return _library().xkb_context_new(0)


@cache
def _keymap(layout):
    parts = "evdev", "pc105", *_XKB_NAMES.get(layout, (layout, "")), ""
    names = (c_char_p * 5)(*(part.encode() for part in parts))
    keymap = _library().xkb_keymap_new_from_names(_context(), names, 0)
    assert keymap, layout
    return keymap


@cache
def _compose_table():
    text = _COMPOSE.read_bytes()
    return _library().xkb_compose_table_new_from_buffer(_context(), text, len(text), b"C", 1, 0)
