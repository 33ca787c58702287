"""A real Home Assistant on loopback, with its demo's devices and those in home_devices/."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import requests
from websockets.sync.client import connect

from speller_companion.protocol import HomeAssistant
from tests.rigs.loopback import require_only_loopback

_PROGRAM = Path(__file__).parents[2] / ".venv" / "home" / "bin" / "hass"
_DEVICES = Path(__file__).with_name("home_devices")
_ADDRESS = "http://127.0.0.1:8123"
_START_SECONDS = 300


class HomeAssistantServer:
    """The server's process, and a view of it that does not go through the code under test."""

    def __init__(self, folder):
        assert _PROGRAM.exists(), "`make test-home` installs Home Assistant"
        self.folder = folder
        self.process = None
        shutil.copytree(_DEVICES, folder / "custom_components" / _DEVICES.name)
        shutil.copy(_DEVICES / "configuration.yaml", folder)
        (folder / "calls.log").touch()

    def start(self):
        require_only_loopback()
        ready, log = self.folder / "ready", self.folder / "output.log"
        ready.unlink(missing_ok=True)
        with log.open("w") as output:
            command = [_PROGRAM, "--skip-pip", "--config", self.folder]
            self.process = subprocess.Popen(command, stdout=output, stderr=output)
        deadline = time.monotonic() + _START_SECONDS
        while not ready.exists():
            assert self.process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)

    def stop(self):
        """Let it save its users and tokens first."""
        self.process.terminate()
        self.process.wait(60)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def log_in(self, user):
        """Log in and make a long-lived token, by the requests that the web pages make."""
        client = {"client_id": f"{_ADDRESS}/"}
        start = {"handler": ["homeassistant", None], "redirect_uri": f"{_ADDRESS}/"}
        flow = _post("/auth/login_flow", json=client | start)["flow_id"]
        answers = {"username": user, "password": "password"}
        code = _post(f"/auth/login_flow/{flow}", json=client | answers)["result"]
        grant = {"grant_type": "authorization_code", "code": code}
        session_token = _post("/auth/token", data=client | grant)["access_token"]
        request = {"type": "auth/long_lived_access_token", "client_name": "Speller"}
        with connect(f"{_ADDRESS.replace('http', 'ws')}/api/websocket") as socket:
            socket.recv(30)
            socket.send(json.dumps({"type": "auth", "access_token": session_token}))
            socket.recv(30)
            socket.send(json.dumps({"id": 1, "lifespan": 3650} | request))
            return HomeAssistant(_ADDRESS, json.loads(socket.recv(30))["result"])

    def states(self, home):
        headers = {"Authorization": f"Bearer {home.token}"}
        answer = requests.get(f"{_ADDRESS}/api/states", headers=headers, timeout=30)
        return {state["entity_id"]: state for state in answer.json()}

    def take_calls(self):
        """The services that have been called since this was last asked."""
        log = self.folder / "calls.log"
        calls = log.read_text().split()
        log.write_text("")
        return calls


def _post(path, **body):
    answer = requests.post(_ADDRESS + path, timeout=30, **body)
    answer.raise_for_status()
    return answer.json()
