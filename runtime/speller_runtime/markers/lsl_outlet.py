"""Flashes and selections as an LSL stream, which LabRecorder can save beside the EEG."""

import json
import socket
import time

from speller_bridge.drivers.lsl import import_pylsl
from speller_runtime.recordings.flash_markers import as_marker
from speller_runtime.spelling.scene import Keyboard, Scene

STREAM_NAME = "BedsideSpeller"


class MarkerOutlet:
    """Sends an LSL marker for each flash and selection.

    Each is a JSON object, stamped with the time at which its frame was presented.
    """

    def __init__(self) -> None:
        pylsl = import_pylsl()
        # With the same source ID at each start, a recorder finds the stream again.
        identity = f"{STREAM_NAME}@{socket.gethostname()}"
        info = pylsl.StreamInfo(STREAM_NAME, "Markers", 1, pylsl.IRREGULAR_RATE, "string", identity)
        self._outlet = pylsl.StreamOutlet(info)
        self._lsl_clock = pylsl.local_clock
        self._trial = 0
        self._was_chosen = False

    def await_recorder(self, seconds: float) -> None:
        """Block until a recorder has connected, or `seconds` have passed."""
        deadline = time.perf_counter() + seconds
        while not self._outlet.have_consumers() and time.perf_counter() < deadline:
            time.sleep(0.1)  # here, and not in liblsl, so that Ctrl+C is heard

    def watch(self, scene: Scene, shown: float) -> None:
        """Send the markers for a frame that was presented at `shown`, by `time.perf_counter`."""
        if not isinstance(scene, Keyboard):
            return
        if scene.flash:
            self._trial = scene.flash.trial.number
            marker = as_marker(scene.flash.as_recorded(0, None, 0))
            self._send(marker, scene.flash.heard_at or shown)
        if scene.chosen is not None and not self._was_chosen:
            selected = scene.layout.names[scene.chosen]
            self._send({"event": "selection", "trial": self._trial, "selected": selected}, shown)
        self._was_chosen = scene.chosen is not None

    def _send(self, marker: dict[str, object], shown: float) -> None:
        # Take the least of five readings: a pause between the two clocks only makes it larger.
        clock_offset = min(-time.perf_counter() + self._lsl_clock() for _ in range(5))
        self._outlet.push_sample([json.dumps(marker)], shown + clock_offset)
