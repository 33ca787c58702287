"""What the speller costs to run, each figure beside a baseline from the same run. For Linux."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import repeat

import numpy as np
from scipy import signal

from speller_bridge.drivers.bridge import Bridge
from speller_bridge.drivers.cyton import Cyton
from speller_models import save_model
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.filter_design import Band, float_sections, signal_path
from speller_models.filtering import FixedPointFilter, to_counts
from speller_models.language.language_file import load_vocabulary
from speller_models.language.network import MOST_TOKENS
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.listeners import ModelListener
from speller_runtime.loop.onsets import Alignment
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.spelling.next_words import MOST_BRANCHES
from speller_runtime.spelling.trial import Flash, Trial
from speller_runtime.text.console import tabulate
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_runtime.training.simulated import simulated_model
from speller_tools.exporting import as_onnx
from speller_tools.training.recipes import recipe_for
from tests.bridge.emulators import BOARDS

FRAME = 1 / 60
NEURAL = Path(".venv/neural.words").absolute()
DISTILGPT2 = NEURAL.with_stem("distilgpt2")
SECONDS = int(sys.argv[1]) if sys.argv[1:] else 120
TEXT = " ".join(Path(__file__).with_name("simulated-sentences.txt").read_text().splitlines())
# As installed, where modules are compiled ahead and the service allows numpy one thread.
DEVICE = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
DEVICE |= {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy", "OPENBLAS_NUM_THREADS": "1"}


def fastest(job, times=5):
    return min(repeat(job, number=1, repeat=times))


def python(*words):
    # Through a shell, or the child would inherit this process's peak memory.
    command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, *map(str, words)]
    return subprocess.run(command, env=DEVICE, check=True, stdout=subprocess.PIPE).stdout


def bare_loop():
    """What this computer's own interruptions do to half a millisecond of work a frame."""
    elapsed = []
    for _ in range(30 * SECONDS):
        time.sleep(FRAME)
        start, used = time.perf_counter(), time.thread_time()
        while time.thread_time() < used + 0.0005:
            pass
        elapsed.append(time.perf_counter() - start)
    return np.percentile(elapsed, 99.9)


def cost_of(run):
    slowest = np.percentile(run["elapsed"], 99.9) / FRAME
    return f"{run['megabytes']:.0f} MB; {run['core']:.1%}; {slowest:.0%} at the 99.9th percentile"


def prediction(path):
    """Seconds for the network's two jobs, with the longest context and the most branches."""
    vocabulary = load_vocabulary(path)
    network = vocabulary.network
    words = list(map(vocabulary.place_of, vocabulary.commonest(MOST_TOKENS)))
    next_word = fastest(lambda: network.next_tokens([words]))
    return next_word + fastest(lambda: network.tokens_after_each([words], words[:MOST_BRANCHES]))


def predictions():
    ours, theirs, pause = prediction(NEURAL), prediction(DISTILGPT2), preset("matrix").timing.pause
    return (
        "The network's longest prediction",
        f"{1000 * ours:.0f} ms ({ours / pause:.3f}×; {ours / theirs:.1f}×)",
        f"the pause: {pause:g} s; distilgpt2: {1000 * theirs:.0f} ms",
    )


def running(folder):
    model = simulated_model(preset("matrix"), 0)
    save_model(model, folder / "linear.speller")
    save_model(as_onnx(model), folder / "onnx.speller")

    def flags(name, seconds):
        words = ["--source", "simulated", "--model", folder / f"{name}.speller", "--text", TEXT]
        return [*words, "--data", folder / name, "--seconds", seconds, "--seed", 1]

    start = fastest(lambda: python("-m", "speller_runtime", "run", *flags("linear", 0)))
    scipy = fastest(lambda: python("-c", "import scipy.signal"))
    bare = "import resource, scipy.signal; print(resource.getrusage(0).ru_maxrss / 1000)"
    scipy_megabytes = float(python("-c", bare))
    linear = json.loads(python("-m", "benchmarks.probe", *flags("linear", SECONDS)))
    onnx = json.loads(python("-m", "benchmarks.probe", *flags("onnx", 20)))
    chosen = ["--paradigm", "adaptive", "--data", folder / "adaptive"]
    adaptive = json.loads(python("-m", "benchmarks.probe", *flags("linear", 60), *chosen))
    chosen += ["--language", NEURAL, "--data", folder / "neural"]
    neural = json.loads(python("-m", "benchmarks.probe", *flags("linear", 60), *chosen))
    elapsed = np.percentile(linear["elapsed"], 99.9)
    work, latencies = np.percentile(linear["work"], 99.9), np.array(linear["latencies"]) / FRAME
    return [
        (
            "Start, first frame and exit",
            f"{start:.2f} s ({start / scipy:.2f}×)",
            f"import scipy.signal: {scipy:.2f} s",
        ),
        (
            "Peak memory",
            f"{linear['megabytes']:.0f} MB",
            f"import scipy.signal: {scipy_megabytes:.0f} MB",
        ),
        ("Peak memory with ONNX", f"{onnx['megabytes']:.0f} MB", ""),
        ("Share of a core, simulated person included", f"{linear['core']:.1%}", "one core"),
        ("With adaptive", cost_of(adaptive), "one core; a frame"),
        ("And with the neural file", cost_of(neural), "one core; a frame"),
        predictions(),
        (
            "Processor time in a frame, 99.9th percentile",
            f"{1000 * work:.2f} ms ({work / FRAME:.1%})",
            "a frame: 16.7 ms",
        ),
        (
            "The same by the wall clock",
            f"{1000 * elapsed:.2f} ms ({elapsed / FRAME:.1%})",
            f"0.5 ms of bare work: {1000 * bare_loop():.2f} ms",
        ),
        (
            f"Last needed sample to screen, {len(latencies)} selections",
            f"{np.median(latencies):.2f} frames, at most {latencies.max():.2f}",
            "a frame",
        ),
    ]


def filtering(n_channels, rate):
    """Seconds of work for a second of signal: ours from microvolts, and scipy's."""
    size, sections = round(0.02 * rate), float_sections(rate, Band())
    chunks = np.random.default_rng(0).normal(0, 20, (500, size, n_channels))
    ours = FixedPointFilter(signal_path(rate, Band()).filter, n_channels)

    def fixed_point():
        for chunk in chunks:
            ours.process(to_counts(chunk))

    def floating():
        state = np.zeros((len(sections), 2, n_channels))
        for chunk in chunks:
            _, state = signal.sosfilt(sections, chunk, axis=0, zi=state)

    return [fastest(job) * rate / (500 * size) for job in (fixed_point, floating)]


def parsing(kind, driver):
    board = BOARDS[kind]()
    reads = [b"".join(map(board.packet, range(n, n + 4))) for n in range(0, 5000, 4)]
    return fastest(lambda: list(map(driver().parse, reads))) / 20


def signal_path_share(folder, n_channels, rate):
    """Clock, quality, filter, epochs and scores, with the samples made beforehand."""
    channels = [f"ch{n}" for n in range(n_channels)]
    record_calibration(
        folder / "x.csv", preset("matrix"), SimulatedBrain(0, 1, channels, rate), 0, "AB"
    )
    model = fit_model(collect([read_plain(folder / "x.csv")]), recipe=recipe_for("toeplitz")).model
    brain = SimulatedBrain(1, 1, channels, rate)
    chunks = iter([brain.read(frame * FRAME) for frame in range(1200)])
    brain.read = lambda now: next(chunks)
    loop = FrameLoop(brain)
    decoder = Decoder(model.likelihood, AdaptationState.initial(model))
    loop.pipeline.begin(
        ModelListener(model, loop.acquisition.connect(), decoder), None, Alignment()
    )
    flash = Flash(Trial(1, "matrix", preset("matrix").layout), frozenset({0}), False)
    start = time.process_time()
    for frame in range(1200):
        loop.pipeline.step(frame * FRAME)
        if frame % 10 == 0:
            loop.pipeline.submit(flash, frame * FRAME, 0)
    return (time.process_time() - start) / 20


def reading_and_training(folder):
    """A usual calibration, and one ten times as long, through the whole of `train`."""
    code = "import resource, sys, speller_runtime.cli as c; c.main(sys.argv[1:]); "
    code += "print(resource.getrusage(0).ru_maxrss // 1000)"
    for times in (1, 10):
        record_calibration(
            folder / "x.csv", preset("matrix"), SimulatedBrain(), 0, "QUICK BROWN FOX" * times
        )
        for label, flags in (("as on the device", ["--no-report"]), ("with its report", [])):
            start, words = time.perf_counter(), [folder / "x.csv", "-o", folder / "x.speller"]
            megabytes = int(python("-c", code, "train", *words, *flags).split()[-1])
            seconds = time.perf_counter() - start
            yield f"{6 * times} minutes, {label}", f"{seconds:.1f} s", f"{megabytes} MB"


def main():
    with TemporaryDirectory() as name:
        folder, (ours, theirs) = Path(name), filtering(8, 250)
        rows = running(folder)
        rows.append(
            (
                "Filtering 20 ms chunks",
                f"{ours / theirs:.2f}×",
                f"sosfilt: {1000 * theirs:.1f} ms a second",
            )
        )
        for kind, driver in (("cyton", Cyton), ("bridge", Bridge)):
            rows.append((f"Parsing {kind}", f"{parsing(kind, driver):.2%}", "one core"))
        print(tabulate([("8 channels, 250 Hz, 1080p at 60 Hz", "Ours", "Baseline"), *rows]), "\n")
        rows = [("Channels", "Hz", "Signal path, share of a core", "Filter against sosfilt")]
        for size in ((8, 250), (32, 250), (64, 250), (8, 1000), (8, 2048), (64, 2048)):
            ratio = np.divide(*filtering(*size))
            rows.append((*size, f"{signal_path_share(folder, *size):.1%}", f"{ratio:.2f}×"))
        print(tabulate(rows), "\n")
        print(tabulate([("train", "Time", "Peak memory"), *reading_and_training(folder)]))


if __name__ == "__main__":
    main()
