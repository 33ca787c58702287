"""The system in qemu, with no network, and the things that can be plugged into it.

Its clock counts instructions, 250 million to the second. So a slow or busy host slows its whole
world alike, and to the speller it is always the same small computer.
"""

import json
import os
import re
import shlex
import socket
import struct
import subprocess
import threading
import time
from itertools import count

import numpy as np

from tests.boot.hands import KINDS as UINPUT_KINDS
from tests.boot.system import run

SIZE = (800, 480)
_MOST_SPEAKERS = 8  # qemu starts a sound file afresh for each, and cannot add one later


def soon(condition, seconds, what, clock=time.monotonic):
    """The condition's first true value."""
    deadline = clock() + seconds
    while not (value := condition()):
        assert clock() < deadline, f"After {seconds} s, still waiting for {what}"
        time.sleep(0.1)
    return value


class Machine:
    computer = (
        "qemu-system-x86_64 -accel tcg -machine q35,i8042=off,vmport=off,sata=off "
        "-cpu Nehalem -m 1024 -icount shift=2"
    )
    command_line = "root=/dev/vda ro console=ttyS0 quiet mitigations=off no_timer_check"

    def __init__(self, system, folder):
        self._system, self.folder = system, folder
        self._card = folder / "card.qcow2"
        self._qemu = None
        self.insert_a_new_card()
        self.events = []  # the names of those that qemu has told of since the power came on
        self._numbers = count()
        self._monitor_lock = threading.Lock()  # the patient asks the time from another thread

    def insert_a_new_card(self):
        """Cut the power, and swap the card for one that is as the set-up left it."""
        self.pull_the_plug()
        original = "-F", "raw", "-b", self._system.disk
        run("qemu-img", "create", "-q", "-f", "qcow2", *original, self._card)

    def power_on(self, *plugged, screen=SIZE, read_only=False, cyton=None):
        """`plugged` may name touch, switch, mouse, keyboard and speaker."""
        folder, self._speakers = self.folder, iter(range(_MOST_SPEAKERS))
        self.events.clear()
        for leftover in (*folder.glob("*.socket"), *folder.glob("*.wav")):
            leftover.unlink()
        words = self.command_line
        words += "".join(f" hands.plug={kind}" for kind in plugged if kind in UINPUT_KINDS)
        width, height = screen or SIZE
        options = [
            self.computer,
            "-nodefaults -nic none -S -display none -vnc unix:screen.socket",
            f"-drive file={self._card.name},if=virtio,readonly={'on' if read_only else 'off'}",
            "-serial file:console.txt -qmp unix:monitor.socket,server=on,wait=off",
            "-chardev socket,id=hands,path=hands.socket,server=on,wait=off",
            "-device virtio-serial -device virtserialport,chardev=hands,name=hands",
            f"-device virtio-gpu-pci,xres={width},yres={height}",
            "-trace virtio_gpu_cmd_set_scanout -D frames.txt -msg timestamp=on",
            "-device qemu-xhci,p2=8,p3=8 -device i6300esb",
            "-audiodev wav,id=built-in,path=built-in.wav,out.frequency=48000",
            "-device intel-hda -device hda-output,audiodev=built-in,use-timer=off",
            *(
                f"-audiodev wav,id=usb{n},path=usb{n}.wav,out.frequency=48000"
                for n in range(_MOST_SPEAKERS)
            ),
        ]
        boot = ["-kernel", self._system.kernel, "-initrd", self._system.initrd, "-append", words]
        command = [*" ".join(options).split(), *boot]
        with (folder / "qemu.txt").open("w") as log:
            self._qemu = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stderr=log)
        self._monitor, self._hands = self._connect("monitor"), self._connect("hands")
        self._ask("qmp_capabilities")
        self.plug(*(kind for kind in plugged if kind not in UINPUT_KINDS))
        if cyton:
            self.plug_cyton(cyton)
        if screen is None:
            self.plug_screen(None)
        self._ask("cont")

    def pull_the_plug(self):
        if self._qemu:
            self._qemu.kill()
            self._qemu.wait()
            self._monitor.close()
            self._hands.close()
            self._qemu = None

    @property
    def is_on(self):
        return self._qemu is not None and self._qemu.poll() is None

    def clock(self):
        """Its own seconds since Linux started, from its HPET."""
        line = self._ask("human-monitor-command", **{"command-line": "xp /1gx 0xfed000f0"})
        return int(line.split()[1], 16) / 1e8

    def within(self, seconds, condition, what):
        return soon(condition, seconds, what, self.clock)

    def wait(self, seconds):
        end = self.clock() + seconds
        soon(lambda: self.clock() > end, 60 + 60 * seconds, "the machine's clock")

    def plug(self, *kinds):
        for kind in kinds:
            if kind == "speaker":
                number = next(self._speakers)
                self.speaker_file = self.folder / f"usb{number}.wav"
                sound = {"audiodev": f"usb{number}", "buffer": 192 * 200}  # 200 ms
                self._ask("device_add", driver="usb-audio", id=kind, **sound)
            elif kind in ("mouse", "keyboard"):
                driver = "usb-mouse" if kind == "mouse" else "usb-kbd"
                self._ask("device_add", driver=driver, id=kind)
            else:
                self.hands("plug", kind)

    def unplug(self, *kinds):
        for kind in kinds:
            if kind in UINPUT_KINDS:
                self.hands("unplug", kind)
            else:
                self._ask("device_del", id=kind)

    def plug_stick(self, image, locked=False):
        node, file = f"stick{next(self._numbers)}", {"driver": "file", "filename": str(image)}
        access = {"node-name": node, "read-only": locked}
        self._ask("blockdev-add", driver="raw", file=file | {"locking": "off"}, **access)
        self._ask("device_add", driver="usb-storage", id="stick", drive=node, removable=True)

    def plug_cyton(self, board):
        name = f"cyton{next(self._numbers)}"
        port = {"type": "serial", "data": {"device": str(board.link)}}
        self._ask("chardev-add", id=name, backend=port)
        self._ask("device_add", driver="usb-serial", id="cyton", chardev=name)

    def plug_port(self, name):
        """Returns a file, which gets all that the system writes to /dev/virtio-ports/NAME."""
        path = self.folder / name
        self._ask("chardev-add", id=name, backend={"type": "file", "data": {"out": str(path)}})
        self._ask("device_add", driver="virtserialport", chardev=name, name=name)
        return path

    def plug_screen(self, size):
        """qemu's screen follows a VNC viewer's size, and a height of nothing unplugs it."""
        with self._connect("screen") as viewer:
            for n_expected, reply in ((12, b"RFB 003.008\n"), (2, b"\x01"), (4, b"\x01")):
                viewer.read(n_expected)
                viewer.write(reply)
                viewer.flush()
            viewer.read(24)
            viewer.write(struct.pack(">BxHHBx", 251, *(size or (1, 0)), 0))  # SetDesktopSize
            viewer.flush()
            time.sleep(1.5)  # it waits a second, in case the viewer is still being resized

    def screenshot(self):
        """`(height, width, 3)`."""
        path = self.folder / "screen.ppm"
        self._ask("screendump", filename=str(path))
        _, size, _, pixels = path.read_bytes().split(b"\n", 3)
        width, height = map(int, size.split())
        return np.frombuffer(pixels, np.uint8).reshape(height, width, 3)

    def frames(self, seconds):
        """For that long, the time of day at which each new frame reaches the screen."""
        deadline, text = time.monotonic() + seconds, ""
        with (self.folder / "frames.txt").open() as log:
            log.seek(0, os.SEEK_END)
            while time.monotonic() < deadline:
                lines, _, text = (text + log.read()).rpartition("\n")
                if times := re.findall(r"@([\d.]+):virtio_gpu", lines):
                    yield float(times[-1])
                time.sleep(0.005)

    def press_key(self, name):
        self._ask("send-key", keys=[{"type": "qcode", "data": name}])

    def move_mouse(self, right, down):
        steps = {"x": right, "y": down}.items()
        events = [{"type": "rel", "data": {"axis": axis, "value": n}} for axis, n in steps]
        self._ask("input-send-event", events=events)

    def click(self):
        for down in (True, False):
            self.set_button("mouse", down)
            self.wait(0.1)

    def set_button(self, kind, down):
        """Push or release the keyboard's space bar, or another device's first button."""
        if kind == "keyboard":
            data = {"key": {"type": "qcode", "data": "spc"}, "down": down}
            self._ask("input-send-event", events=[{"type": "key", "data": data}])
        elif kind == "mouse":
            data = {"button": "left", "down": down}
            self._ask("input-send-event", events=[{"type": "btn", "data": data}])
        else:
            self.hands("set_button", kind, down)

    def hands(self, *request, answered=True):
        self._hands.write(json.dumps(request).encode() + b"\n")
        self._hands.flush()
        return json.loads(self._hands.readline()) if answered else None

    def shell(self, command, status=0):
        returned, out, errors = self.hands("shell", command)
        assert status in (None, returned), f"{command} gave {returned}: {out}{errors}"
        return out

    def write(self, path, text):
        self.shell(f"mkdir -p $(dirname {path}) && printf %s {shlex.quote(text)} > {path}")

    def _ask(self, command, **arguments):
        request = json.dumps({"execute": command, "arguments": arguments}).encode()
        with self._monitor_lock:
            self._monitor.write(request)
            self._monitor.flush()
            while "return" not in (reply := json.loads(self._monitor.readline())):
                assert "error" not in reply, reply
                if "event" in reply:
                    self.events.append(reply["event"])
        return reply["return"]

    def _connect(self, name):
        with socket.socket(socket.AF_UNIX) as connection:
            path = str(self.folder / f"{name}.socket")
            soon(lambda: connection.connect_ex(path) == 0, 30, "qemu")
            connection.settimeout(900)
            return connection.makefile("rwb")
