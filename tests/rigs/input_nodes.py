"""Stand-ins for Linux's input devices: folders like those of sysfs, and nodes in memory."""

import errno
import os
import struct
from itertools import count

from speller_runtime.screens import event_devices

SPACE, ENTER, KEY_1, LEFT_BUTTON, RIGHT_BUTTON, TRIGGER, TOUCH = 57, 28, 2, 272, 273, 288, 330
_GRAB, _GET_KEYS = 0x40044590, 0x80604518


class InputNode:
    """One device. As in Linux, what it sends reaches only a reader that has it open."""

    def __init__(self, nodes, number, name, codes, port, axes):
        self._nodes = nodes
        self.path = nodes.folder / "dev" / f"event{number}"
        self.down = set()
        self.reader = None
        self.is_grabbed = False
        self.is_plugged = True
        self.queue = b""
        self._link = nodes.folder / "sys" / self.path.name
        facts = {"id/vendor": "0a95", "id/product": "1001", "name": name}
        facts["phys"] = f"{port}/input{number}"
        for kind, bits in (
            ("key", codes),
            ("abs", [0] * ("abs" in axes)),
            ("rel", [0] * ("rel" in axes)),
        ):
            facts[f"capabilities/{kind}"] = _bitmap(bits)
        for part, text in facts.items():
            path = self._link / "device" / part
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n")
        self.path.touch()

    def send(self, kind, code, value):
        if self.reader is not None:
            seconds, microseconds = divmod(round(self._nodes.now * 1e6), 10**6)
            self.queue += struct.pack("llHHi", seconds, microseconds, kind, code, value)

    def push(self, code):
        self.down.add(code)
        self.send(1, code, 1)

    def release(self, code):
        self.down.discard(code)
        self.send(1, code, 0)

    def click(self, code):
        self.push(code)
        self.release(code)

    def unplug(self):
        self.is_plugged = False
        self.path.unlink()
        self._link.rename(self._nodes.folder / f"gone{id(self)}")  # so that its inode is not reused


class InputNodes:
    """All the devices, in place of /dev/input and /sys/class/input, and the time in `now`."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.now = 100.0
        self._nodes = []
        (folder / "dev").mkdir()
        (folder / "sys").mkdir()
        monkeypatch.setattr(event_devices, "NODES", folder / "dev")
        monkeypatch.setattr(event_devices, "DESCRIPTIONS", folder / "sys")
        monkeypatch.setattr(event_devices, "os", _System(self))
        monkeypatch.setattr("fcntl.ioctl", self._control)

    def plug(self, name="Interface", codes=(SPACE, ENTER, KEY_1), port="usb-1", axes=""):
        """`axes` may name abs and rel. The device takes the lowest free number, as in Linux."""
        number = next(n for n in count() if not (self.folder / f"dev/event{n}").exists())
        self._nodes.append(InputNode(self, number, name, codes, port, axes))
        return self._nodes[-1]

    def at(self, path):
        return next(node for node in self._nodes if node.is_plugged and node.path == path)

    def read_by(self, reader):
        return next(node for node in self._nodes if node.reader is reader)

    def _control(self, reader, request, argument):
        node = self.read_by(reader)
        node.is_grabbed |= request == _GRAB
        if request == _GET_KEYS:
            return sum(1 << code for code in node.down).to_bytes(len(argument), "little")
        return 0


class _System:
    """The module `os`, with its calls on device nodes replaced."""

    def __init__(self, nodes):
        self._nodes = nodes

    def __getattr__(self, name):
        return getattr(os, name, 0)  # Windows lacks some of the flags

    def open(self, path, flags):
        node = self._nodes.at(path)
        node.reader = object()
        return node.reader

    def read(self, reader, n_bytes):
        node = self._nodes.read_by(reader)
        if not node.is_plugged:
            raise OSError(errno.ENODEV, "No such device")
        if not node.queue:
            raise BlockingIOError
        content, node.queue = node.queue[:n_bytes], node.queue[n_bytes:]
        return content

    def close(self, reader):
        node = self._nodes.read_by(reader)
        node.reader, node.is_grabbed, node.queue = None, False, b""


def _bitmap(bits):
    """As sysfs writes it: words in hexadecimal, the highest first, with no leading zeros."""
    width = 8 * struct.calcsize("l")
    number = sum(1 << bit for bit in bits)
    places = range(max(bits, default=0) // width, -1, -1)
    return " ".join(f"{number >> width * place & (1 << width) - 1:x}" for place in places)
