"""Runs inside the booted system, to do what qemu cannot: be a touch screen, a switch or a phone,
and be the technician at a root shell. It takes a line of JSON for each request, and answers with
one."""

import fcntl
import json
import os
import socket
import struct
import subprocess
import threading
import time
import urllib.request
from pathlib import Path

PORT = Path("/dev/virtio-ports/hands")
SYN, KEY, ABS = 0, 1, 3
X, Y, SLOT, TOUCH_X, TOUCH_Y, TRACKING = 0x00, 0x01, 0x2F, 0x35, 0x36, 0x39
TOUCH, TRIGGER, THUMB, BUTTON_0 = 0x14A, 0x120, 0x121, 0x100
SET_EVENT, SET_KEY, SET_AXIS, SET_PROPERTY = 0x40045564, 0x40045565, 0x40045567, 0x4004556E
CREATE, DIRECT, USB, FAR = 0x5501, 1, 3, 4095
# Buttons, and the end of each axis. The Pi's own screens are multitouch ones of this shape.
KINDS = {
    "touch": ([TOUCH], {X: FAR, Y: FAR, SLOT: 9, TOUCH_X: FAR, TOUCH_Y: FAR, TRACKING: 65535}),
    "switch": ([TRIGGER, THUMB], {X: 255, Y: 255}),
    "joystick": ([TRIGGER, THUMB], {X: 255, Y: 255}),  # a second interface, for the patient
    "pin": ([BUTTON_0], {}),  # as Linux presents a switch on a GPIO pin
}
devices = {}
streams = {}


def plug(kind):
    buttons, axes = KINDS[kind]
    device = devices[kind] = os.open("/dev/uinput", os.O_WRONLY)
    types = (KEY, ABS) if axes else (KEY,)
    for request, codes in ((SET_EVENT, types), (SET_KEY, buttons), (SET_AXIS, axes)):
        for code in codes:
            fcntl.ioctl(device, request, code)
    if kind == "touch":
        fcntl.ioctl(device, SET_PROPERTY, DIRECT)
    ends = [axes.get(axis, 0) for axis in range(64)]
    os.write(device, struct.pack("80s4HI64i768x", kind.encode(), USB, 1, 1, 1, 0, *ends))
    fcntl.ioctl(device, CREATE)


def unplug(kind):
    os.close(devices.pop(kind))


def emit(kind, *events):
    for event in (*events, (SYN, 0, 0)):
        os.write(devices[kind], struct.pack("16xHHi", *event))
    time.sleep(0.04)


def tap(across, down, n_fingers):
    x, y = round(across * FAR), round(down * FAR)
    for finger in range(n_fingers):
        identity = (ABS, SLOT, finger), (ABS, TRACKING, time.monotonic_ns() % 65536)
        place = (ABS, TOUCH_X, x + 20 * finger), (ABS, TOUCH_Y, y), (ABS, X, x), (ABS, Y, y)
        emit("touch", *identity, *place, (KEY, TOUCH, 1))
    for finger in range(n_fingers):
        lifted = (KEY, TOUCH, int(finger < n_fingers - 1))
        emit("touch", (ABS, SLOT, finger), (ABS, TRACKING, -1), lifted)


def set_button(kind, is_down):
    buttons, _ = KINDS[kind]
    emit(kind, (KEY, buttons[0], int(is_down)))


def press_switch():
    set_button("switch", True)
    set_button("switch", False)


def shell(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, errors="replace")
    return done.returncode, done.stdout, done.stderr


def subscribe(url):
    """Keep each line that a server inside the system streams. Returns whether it answered."""
    try:
        response = urllib.request.urlopen(url)
    except OSError:
        return False
    lines = streams[url] = []
    threading.Thread(target=lines.extend, args=(response,), daemon=True).start()
    return True


def streamed(url):
    return [json.loads(line) for line in streams[url]]


def request(method, url, body, headers):
    with urllib.request.urlopen(
        urllib.request.Request(url, body.encode(), headers, method=method)
    ) as response:
        return response.status


def serve():
    subprocess.run(["modprobe", "uinput"], check=True)
    for word in Path("/proc/cmdline").read_text().split():
        if word.startswith("hands.plug="):
            plug(word.partition("=")[2])
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.sendto(b"READY=1", os.environ.pop("NOTIFY_SOCKET"))
    while not PORT.exists():
        time.sleep(0.2)
    with PORT.open("r+b", buffering=0) as port:
        while line := port.readline():
            name, *arguments = json.loads(line)
            answer = json.dumps(globals()[name](*arguments)).encode() + b"\n"
            while answer:
                answer = answer[port.write(answer) :]


if __name__ == "__main__":
    serve()
