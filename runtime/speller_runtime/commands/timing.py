"""`speller timing`: measure the screen's frame rate, and with a photodiode its delay and jitter."""

import argparse
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from statistics import median, pstdev

from speller_bridge import SourceError
from speller_runtime.commands import Outcome, options
from speller_runtime.commands.sources import keep_off_keyboard_cable, make_source
from speller_runtime.errors import InputError
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.onsets import Alignment
from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.paradigm import Timing
from speller_runtime.screens.window import Window
from speller_runtime.spelling.flash_plans import coded
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard, Line, Notice, Overlay
from speller_runtime.spelling.trial import Trial
from speller_runtime.storage.display_timing import DisplayTiming, save_timing

_WORD = Layout("timing", ((Key("timing", "Measuring", Action.TYPE),),))
_PULSES = Timing(soa=0.35, on=0.35)
_WITH_LIGHT_INPUT = ("cyton", "daisy", "bridge")
_LEAST_SEEN = 0.8  # the share of flashes that the photodiode must detect


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    options.add_data(parser)
    options.add_window(parser)
    parser.add_argument("--flashes", type=options.within(int, 5, 1000), default=40, metavar="N")
    about = "store a delay that was measured some other way"
    parser.add_argument("--delay", type=options.within(float, -100, 1000), metavar="MS", help=about)


def main(arguments: argparse.Namespace) -> Outcome:
    settings = options.settings_from(arguments)
    path = arguments.data / "timing.json"
    name = settings.amplifier.source
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    if arguments.delay is not None:
        save_timing(DisplayTiming(arguments.delay / 1000, None, None, name, now), path)
        return Outcome({"delay": arguments.delay / 1000}, f"Stored in {path}.")
    has_input = name.lower().partition(":")[0] in _WITH_LIGHT_INPUT
    amplifier = settings.amplifier if has_input else replace(settings.amplifier, source="simulated")
    screen = replace(settings.screen, photodiode=True)
    keep_off_keyboard_cable(arguments.data)
    source = make_source(replace(settings, amplifier=amplifier, screen=screen))
    trial = Trial(1, _WORD.name, _WORD)
    with closing(FrameLoop(source)) as loop:
        loop.acquisition.connect()
        loop.presenter.overlay = Overlay(screen=screen)
        loop.pipeline.begin(None, None, Alignment(None, photodiode=True))
        with closing(Window(arguments.window)) as window:
            n_flashes = arguments.flashes if has_input else 0
            loop.run(_pulse(loop.presenter, trial, n_flashes), window)
    pacer = window.pacer
    delays = trial.light_delays
    if pacer.frame_seconds is None or trial.abandoned:
        raise SourceError("The measurement was cut short. Check the amplifier, and run it again.")
    data: dict[str, object] = {
        "frame_seconds": pacer.frame_seconds,
        "vsync": pacer.synced,
        "frames": pacer.n_frames,
        "late_frames": pacer.n_late,
        "delay": None,
        "jitter": None,
    }
    text = (
        f"The screen runs at {1 / pacer.frame_seconds:.1f} Hz, "
        f"{'with' if pacer.synced else 'without'} vsync; "
        f"{pacer.n_late} of {pacer.n_frames} frames were late. "
    )
    if not has_input:
        return Outcome(data, text + "Its delay takes a photodiode on a Cyton or the bridge.")
    if len(delays) < _LEAST_SEEN * n_flashes:
        raise InputError(
            f"The photodiode saw {len(delays)} of {n_flashes} flashes. Tape it over the square at "
            "the top right, turn the screen's brightness up, and run this again."
        )
    delay = median(delays)
    jitter = pstdev(delays)
    save_timing(DisplayTiming(delay, jitter, pacer.frame_seconds, name, now), path)
    return Outcome(
        data | {"delay": delay, "jitter": jitter},
        text + f"Its delay is {1000 * delay:.0f} ms, jitter {1000 * jitter:.1f} ms; both stored.",
    )


def _pulse(presenter: Presenter, trial: Trial, n_flashes: int) -> Flow[None]:
    yield from presenter.await_signal(Line())
    advice = "Keep the photodiode on the square at the top right." if n_flashes else ""
    yield from presenter.hold(Notice("Measuring the screen", advice), 2.0)
    yield from presenter.run(
        trial, coded([[Group({0})]] * n_flashes), _PULSES, Keyboard(_WORD, "rsvp")
    )
