"""Boards on the far end of a pty. Each sends its sample's number on its first channel."""

import os
import select
import struct
import threading
import time
import tty
from binascii import crc_hqx
from contextlib import suppress

import numpy as np

ADS_SCALE = 4.5e6 / 24 / (2**23 - 1)
NOISE = np.random.default_rng(0).integers(-400, 400, (9973, 16))
SYSTEM_UP, SYSTEM_DOWN = b"Success: System is Up$$$", b"Failure: System is Down$$$"
NO_BOARD = b"Failure: Communications timeout - Device failed to poll Host$$$"


def int24s(values):
    return b"".join((int(value) & 0xFFFFFF).to_bytes(3, "big") for value in values)


def sealed(kind, counter, payload, version=1):
    frame = struct.pack(">2sBBI28s", b"\xe5\x9c", version, kind, counter % 2**32, payload)
    return frame + crc_hqx(frame, 0xFFFF).to_bytes(2, "big")


class Board:
    """`tamper(number, bytes)` may change or drop what is sent for a sample."""

    rate, n_channels, scale = 250, 8, ADS_SCALE

    def __init__(self):
        self.tamper = lambda number, packet: packet
        self.override = {}  # channel: counts, or a function of the sample's number
        self.light = lambda: 0
        self.streaming = True  # as its last user left it
        self.number = 0
        self.link = None
        self._thread = None

    def counts(self, number):
        counts = [number, *NOISE[number % len(NOISE), 1 : self.n_channels]]
        for channel, value in self.override.items():
            counts[channel] = value(number) if callable(value) else value
        return counts

    def microvolts(self, number):
        return np.array(self.counts(number)) * self.scale

    def hear(self, command):
        return b""

    def plug_in(self, link):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.link = link
        link.symlink_to(os.ttyname(self._slave))
        self._plugged, self._began = True, (time.perf_counter(), self.number)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def unplug(self):
        if self._thread:
            self._plugged = False
            self._thread.join()
            self._thread = None
            self.link.unlink()
            os.close(self._master)
            os.close(self._slave)

    def number_at(self, moment):
        start, first = self._began
        return first + (moment - start) * self.rate

    def _serve(self):
        while self._plugged:
            out = b""
            if select.select([self._master], [], [], 0.002)[0]:
                out = b"".join(self.hear(bytes([byte])) for byte in os.read(self._master, 64))
            while self.number < self.number_at(time.perf_counter()):
                if self.streaming:
                    out += self.tamper(self.number, self.packet(self.number))
                self.number += 1
            with suppress(BlockingIOError):  # nobody is reading
                os.write(self._master, out)


class CytonBoard(Board):
    """`counts` are what is on the scalp. As a real Cyton does, it sends them upside down.

    Its dongle is always on its radio channel. `Dongle` is one that need not be.
    """

    greeting = b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nFirmware: v3.1.2\n$$$"

    def __init__(self):
        super().__init__()
        self.switched_on = True
        self.ohms = [5000 * (channel + 1) for channel in range(16)]
        self.powered_down = set()  # and so out of the bias loop
        self._analogue = False
        self._testing = set()
        self._command = b""

    def packet(self, number):
        return self._half(number, self._with_test_current(number))

    def hear(self, byte):
        command = self._command + byte
        waiting = command in (b"/", b"\xf0") or (command[:1] == b"z" and len(command) < 5)
        self._command = command if waiting else b""
        if waiting:
            return b""
        if command == b"\xf0\x07":
            return SYSTEM_UP if self.switched_on else SYSTEM_DOWN
        if not self.switched_on:
            return NO_BOARD
        if command[:1] == b"z":
            channel = b"12345678QWERTYUI".index(command[1:2])
            (self._testing.add if b"1" in command[2:4] else self._testing.discard)(channel)
        if command in (b"d", b"v"):
            self.powered_down.clear()
        if command in b"12345678qwertyui":
            self.powered_down.add(b"12345678qwertyui".index(command))
            return b""
        self._analogue = command == b"/2" or (self._analogue and command != b"v")
        self.streaming = command == b"b" or (self.streaming and command not in (b"s", b"v"))
        replies = {b"b": b"", b"s": b"", b"v": self.greeting, b"C": b"no daisy to attach!8$$$"}
        return replies.get(command, b"Success$$$")

    def _with_test_current(self, number):
        counts = self.counts(number)
        for channel in self._testing:
            peak = 6e-9 * (self.ohms[channel] + 2200) * 1e6 / self.scale
            counts[channel] += round(peak * np.sin(2 * np.pi * 31.25 * number / self.rate))
        return [0 if each in self.powered_down else count for each, count in enumerate(counts)]

    def _half(self, counter, counts):
        aux = struct.pack(">H4xB", self.light(), 0xC1) if self._analogue else bytes(6) + b"\xc0"
        inverted = (min(max(-count, -(2**23)), 2**23 - 1) for count in counts)
        return bytes([0xA0, counter % 256]) + int24s(inverted) + aux


class DaisyBoard(CytonBoard):
    rate, n_channels = 125, 16
    greeting = CytonBoard.greeting.replace(b"Firm", b"On Daisy ADS1299 Device ID: 0x3E\nFirm")

    def packet(self, number):
        counts = self._with_test_current(number)
        return self._half(2 * number + 1, counts[:8]) + self._half(2 * number + 2, counts[8:])


class Dongle(Board):
    """A Cyton's dongle, which answers as version 2 of OpenBCI's radio firmware does.

    `boards` are the Cytons that are switched on within its reach, by their radio channels.
    """

    def __init__(self, channel, boards):
        super().__init__()
        self.channel, self.boards = channel, boards
        self.at_gpio_6 = True
        self.n_flash_writes = 0
        self.reached = set()  # the channels of the boards that were sent anything
        self._command = b""

    def packet(self, number):
        board = self.boards.get(self.channel)
        return board.packet(number) if board and board.streaming else b""

    def hear(self, byte):
        if not self.at_gpio_6:
            return b""
        board = self.boards.get(self.channel)
        command = self._command + byte
        self._command = command if command in (b"\xf0", b"\xf0\x02") else b""
        if self._command:
            return b""
        if command == b"\xf0\x07":
            return SYSTEM_UP if board else SYSTEM_DOWN
        if command == b"\xf0\x00":
            return self._with_channel(
                b"Success: Host and Device on" if board else b"Failure: Host on"
            )
        if command[:2] == b"\xf0\x02":
            if command[2] > 25:
                return b"Failure: Verify channel number is less than 25$$$"
            self.channel = command[2]
            self.n_flash_writes += 1
            return self._with_channel(b"Success: Host override -")
        if not board:
            return NO_BOARD
        self.reached.add(self.channel)
        return board.hear(byte)

    def _with_channel(self, words):
        return b"%s Channel number: %d%c$$$" % (words, self.channel, self.channel)


class ModularBoard(Board):
    rate, n_channels, scale = 256, 6, 0.5

    def counts(self, number):
        counts = super().counts(number)
        return [number % 1000 - 500, *(value // 8 for value in counts[1:])]

    def packet(self, number):
        levels = [value + 512 for value in self.counts(number)]
        return struct.pack(">3sB6HB", b"\xa5\x5a\x02", number % 256, *levels, 0)


class BridgeBoard(Board):
    lead_off = 0

    def packet(self, number):
        head = struct.pack(">BBH", self.lead_off, 0, self.light())
        description = sealed(2, number, struct.pack(">BBHHB", 0, 8, 250, 4500, 24))
        return description * (number % 50 == 0) + sealed(
            1, number, head + int24s(self.counts(number))
        )


BOARDS = {
    "cyton": CytonBoard,
    "daisy": DaisyBoard,
    "modulareeg": ModularBoard,
    "bridge": BridgeBoard,
}


def assert_true_to(board, microvolts):
    """Every sample that was passed on is exact, and in its true row. Returns the rows lost."""
    lost = np.isnan(microvolts).all(axis=1)
    rows = np.flatnonzero(~lost)
    first = round((microvolts[rows[0], 0] - board.microvolts(0)[0]) / board.scale) - rows[0]
    expected = [board.microvolts(first + row)[: microvolts.shape[1]] for row in rows]
    np.testing.assert_allclose(microvolts[rows], expected, atol=0.006)
    return np.flatnonzero(lost)
