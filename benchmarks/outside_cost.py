"""What reaching outside costs the speller: while nothing is set up, and while the companion fails.

Takes the commit to compare the start and the memory with. It needs Linux, root and ntfy.
"""

import http.client
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

os.environ |= {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # as installed, modules are compiled ahead

from speller_models import save_model
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.cli import main
from speller_runtime.commands import wiring
from speller_runtime.paradigms.presets import preset
from speller_runtime.sound.loudspeaker import _DesktopOutput
from speller_runtime.text.console import tabulate
from speller_runtime.training.simulated import simulated_model
from tests.rigs.companion_process import CompanionProcess
from tests.rigs.loopback import only_loopback
from tests.rigs.servers import NtfyServer

PROJECT = Path(__file__).parents[1]
BEFORE = sys.argv[1] if sys.argv[1:] else "6a7c4a6"  # the last commit without a companion
PACKAGES = ("companion", "firmware_bridge", "models", "runtime")
N_STARTS = 25
N_CALLS = 15
SECONDS_APART = 2.0  # from a call to its answer, and from that to the next call
MEASURED = """
import resource, sys
from speller_runtime.cli import main
main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""


def flags(folder, name, seconds):
    words = ["run", "--source", "simulated", "--model", folder / "linear.speller", "--seed", 1]
    return [*map(str, [*words, "--data", folder / name, "--seconds", seconds])]


def checkout(folder, revision):
    """The packages at a commit, with today's compiled words."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", revision], cwd=PROJECT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for words in PROJECT.glob("models/speller_models/language/*.words"):
        shutil.copy(words, folder / words.relative_to(PROJECT))
    return folder


def start(project, words):
    """The seconds and the peak megabytes of one run."""
    path = os.pathsep.join(str(project / package) for package in PACKAGES)
    # Through a shell, or the child would inherit this process's peak memory.
    command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, "-c", MEASURED, *words]
    began = time.perf_counter()
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path})
    return time.perf_counter() - began, float(output.split()[-1])


def with_nothing_set_up(folder):
    projects = checkout(folder / "before", BEFORE), checkout(folder / "now", "HEAD")
    seconds = [[], []]
    for _ in range(N_STARTS):  # in turn, so that both meet the same interruptions
        for times, project in zip(seconds, projects, strict=True):
            times.append(start(project, flags(folder, f"start-{project.name}", 0))[0])
    before, now = map(min, seconds)
    small, large = (start(each, flags(folder, f"memory-{each.name}", 30))[1] for each in projects)
    return [
        ("Start, first frame and exit", f"{before:.3f} s", f"{now:.3f} s", f"{now / before:.3f}×"),
        ("Peak memory in 30 s", f"{small:.1f} MB", f"{large:.1f} MB", f"{large / small:.3f}×"),
    ]


class Calls:
    """Calls and answers from within the frame loop, and notes when each alarm begins."""

    def __init__(self):
        self.called, self.sounded, self.slowest_frame = [], [], 0.0
        self._due = time.perf_counter() + 3 * SECONDS_APART

    def around(self, tend, sound_alarm):
        def calling_tend(state):
            editor, began = state.editor, time.perf_counter()
            if began > self._due and (editor.calling or len(self.called) < N_CALLS):
                self._due = began + SECONDS_APART
                self.called += [] if editor.calling else [began]
                state.carry_out(editor.answer_call() if editor.calling else editor.call())
            tend(state)
            if self.called:
                self.slowest_frame = max(self.slowest_frame, time.perf_counter() - began)

        def timed_alarm(output, on, *words):
            sound_alarm(output, on, *words)
            if on and len(self.sounded) < len(self.called):
                self.sounded.append(time.perf_counter())

        return calling_tend, timed_alarm


def subscribe(server, topic, arrivals):
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection,
    ):
        connection.request("GET", f"/{topic}/json")
        for line in connection.getresponse():
            if json.loads(line).get("priority") == 5:
                arrivals.append(time.perf_counter())


def delays(starts, ends):
    each = [1000 * (end - start) for start, end in zip(starts, ends, strict=True)]
    return f"{median(each):.0f} ms; {max(each):.0f} ms"


def with_companion(folder, server, how):
    """The real speller in real time, whose companion is absent, working, hung or dead."""
    calls, arrivals = Calls(), []
    (practice := folder / how / "practice").mkdir(parents=True)
    with ExitStack() as stack:
        if how != "absent":
            contact = f'[[contact]]\nname = "Anna"\naddress = "{server.address(how)}"\ncalls = true'
            (practice / "outside.toml").write_text(contact)
            companion = stack.enter_context(closing(CompanionProcess(practice)))
            stack.enter_context(patch.object(wiring, "CompanionLink", lambda *_: companion.link()))
            threading.Thread(target=subscribe, args=(server, how, arrivals), daemon=True).start()
            if fault := {"hung": companion.freeze, "dead": companion.close}.get(how):
                threading.Timer(2 * SECONDS_APART, fault).start()
        tend, alarm = calls.around(DeviceState.tend, _DesktopOutput.sound_alarm)
        stack.enter_context(patch.object(DeviceState, "tend", tend))
        stack.enter_context(patch.object(_DesktopOutput, "sound_alarm", alarm))
        output = stack.enter_context(redirect_stdout(StringIO()))
        assert main([*flags(folder, how, (2 * N_CALLS + 5) * SECONDS_APART), "--json"]) == 0
    run = json.loads(output.getvalue())
    return (
        how,
        f"{run['late_frames']} of {run['frames']}",
        f"{1000 * calls.slowest_frame:.1f} ms",
        delays(calls.called, calls.sounded),
        delays(calls.called, arrivals) if arrivals else "",
    )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, only_loopback():
        folder = Path(scratch)
        save_model(simulated_model(preset("matrix"), 0), folder / "linear.speller")
        print(tabulate([("With nothing set up", BEFORE, "HEAD", ""), *with_nothing_set_up(folder)]))
        with closing(NtfyServer(folder / "ntfy")) as server:
            ways = "absent", "working", "hung", "dead"
            rows = [with_companion(folder, server, how) for how in ways]
        heading = "Companion", "Late frames", "Longest in a frame", "To the alarm", "To the phone"
        print(tabulate([heading, *rows]))
        print(f"Times are from the call to that event: the median of {N_CALLS}, and the longest.")
