"""A CH9329 keyboard cable on the far end of a pty, written from descriptions of its protocol."""

import os
import select
import threading
import time
import tty
from types import SimpleNamespace

CH340 = 0x1A86, 0x7523
RELEASED = bytes(8)
_CAPS_LOCK = 0x39
_ACKNOWLEDGED = bytes.fromhex("57 AB 00 82 01 00 85")
_REFUSED = bytes.fromhex("57 AB 00 C2 01 E6 AB")


def usb_port(device, socket="1-1.3", usb=CH340):
    """An entry of pyserial's list of ports."""
    return SimpleNamespace(device=str(device), vid=usb[0], pid=usb[1], location=socket)


class EmulatedCable:
    """`reports` are those that reached the computer, and `heard` is every byte that came.

    `tamper(report, reply)` is called for each of those reports, and returns the reply to send.
    With `baud`, each frame takes as long as it would on the wire.
    """

    def __init__(self, link, baud=None):
        self.link = link
        self.reports = []
        self.heard = b""
        self.powered = True
        self.connected = True
        self.refuses_without_computer = True  # which the real one does is not known
        self.caps_lock = False
        self.caps_lock_works = True
        self.tamper = lambda report, reply: reply
        self.released_at = None
        self._byte_seconds = 10 / baud if baud else 0
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        link.symlink_to(os.ttyname(self._slave))
        self._plugged = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def holds_a_key(self):
        return bool(self.reports) and self.reports[-1] != RELEASED

    @property
    def presses(self):
        return [report for report in self.reports if report != RELEASED]

    def close(self):
        """Pull it out of the speller. `tamper` may call it too."""
        self._plugged = False
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _serve(self):
        pending = b""
        while self._plugged:
            if not select.select([self._master], [], [], 0.003)[0]:
                pending = b""  # a pause of 3 ms ends a packet
                continue
            data = os.read(self._master, 256)
            self.heard += data
            pending += data
            while len(pending) > 4 and len(pending) >= (size := pending[4] + 6):
                time.sleep(size * self._byte_seconds)
                reply = self._answer(pending[:size])
                pending = pending[size:]
                time.sleep(len(reply) * self._byte_seconds)
                os.write(self._master, reply)
        self.link.unlink()
        os.close(self._master)
        os.close(self._slave)

    def _answer(self, frame):
        if not self.powered or frame[:3] != b"\x57\xab\x00" or sum(frame[:-1]) & 0xFF != frame[-1]:
            return b""
        if frame[3:5] == b"\x01\x00":
            info = b"\x57\xab\x00\x81\x08" + bytes([0x30, self.connected, 1 + 2 * self.caps_lock])
            return info + bytes(5) + bytes([sum(info) & 0xFF])
        if frame[3:5] != b"\x02\x08":
            return b""
        if not self.connected:
            return _REFUSED if self.refuses_without_computer else _ACKNOWLEDGED
        report = frame[5:-1]
        if report[2] == _CAPS_LOCK and self.caps_lock_works:
            self.caps_lock = not self.caps_lock
        if report == RELEASED and self.holds_a_key:
            self.released_at = time.perf_counter()
        self.reports.append(report)
        return self.tamper(report, _ACKNOWLEDGED)
