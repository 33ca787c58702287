"""`speller calibrate`: record cued copy-spelling, to train a model from."""

import argparse
import math
from contextlib import ExitStack, closing
from functools import partial

from speller_runtime.commands import Outcome, options
from speller_runtime.commands.sources import is_practice, keep_off_keyboard_cable, make_source
from speller_runtime.commands.wiring import open_headphones
from speller_runtime.errors import InputError
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.listeners import CalibrationListener
from speller_runtime.loop.onsets import Alignment
from speller_runtime.markers.lsl_outlet import STREAM_NAME, MarkerOutlet
from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.paradigm import SPOKEN
from speller_runtime.screens.video_driver import has_display
from speller_runtime.screens.window import Window
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.spelling.calibration_run import NO_RESPONSE, CalibrationRun
from speller_runtime.spelling.copy_spelling import alternate, calibration_cues, copy_spell, cues_for
from speller_runtime.spelling.scene import Flow, Keyboard, Overlay, Scene
from speller_runtime.spelling.trial import Trial
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.folder_lock import holding
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.text.console import show_progress, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    parser.add_argument(
        "--paradigm", metavar="P[,P...]", help="several alternate in blocks, to be compared"
    )
    options.add_language(parser)
    options.add_data(parser)
    parser.add_argument("--text", metavar="T", help="the text to copy")
    parser.add_argument("--sequences", type=options.within(int, 1, 100), metavar="N")
    parser.add_argument(
        "--seconds", type=options.within(float, 0), default=math.inf, metavar="N", help="at most"
    )
    about = "copy all of the text, as --text, --sequences or several paradigms also do"
    parser.add_argument("--whole", action="store_true", help=about)
    options.add_window(parser)
    options.add_markers(parser)
    options.add_simulation(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    with holding(arguments.data):
        return _calibrate(arguments)


def _calibrate(arguments: argparse.Namespace) -> Outcome:
    settings = options.settings_from(arguments)
    data = DataFolder(arguments.data)
    if arguments.sequences:
        settings = settings.changed("calibration", "sequences", arguments.sequences)
    plan = settings.calibration
    screen = settings.screen
    catalogue = settings.catalogue(data.path)
    language = settings.language
    names = settings.spelling.paradigm.split(",")
    paradigms = [localised(catalogue.to_show(name), language) for name in names]
    keep_off_keyboard_cable(arguments.data)
    source = make_source(settings, arguments.seed or 0, arguments.strength)
    by_ear = any(each.stimulus == SPOKEN for each in paradigms)
    if by_ear and len(paradigms) > 1:
        raise InputError("listening cannot alternate with other paradigms. Calibrate it by itself.")
    alignment = Alignment(data.display_delay(), screen.photodiode).for_paradigm(paradigms[0])
    recordings = RecordingsFolder(
        data.path, settings.storage.limit_mb, is_practice(settings.amplifier.source)
    )
    watchers = [SimulatedPerson(source).watch] if isinstance(source, SimulatedBrain) else []
    trials: list[Trial] = []
    with ExitStack() as stack:
        loop = stack.enter_context(closing(FrameLoop(source, arguments.seed)))
        presenter = loop.presenter
        presenter.overlay = Overlay(screen=screen, face=data.face(), language=language)
        if arguments.text:
            plans = [cues_for(paradigm, arguments.text) for paradigm in paradigms]
        else:
            plans = [
                calibration_cues(each, plan.text_in(language), presenter.rng) for each in paradigms
            ]
        if arguments.lsl_markers:
            outlet = MarkerOutlet()
            watchers.append(outlet.watch)
            tell(f"Waiting up to a minute for a recorder to take the LSL stream {STREAM_NAME}.")
            outlet.await_recorder(60)
        info = loop.acquisition.connect()
        if not recordings.make_room():
            raise InputError(
                f"{recordings.folder} is full. Move recordings away, or raise limit_mb."
            )
        window = None
        if has_display() or arguments.lsl_markers or not isinstance(source, SimulatedBrain):
            window = stack.enter_context(closing(Window(arguments.window)))
        else:
            tell("There is no display, so the simulated person calibrates unseen.")
        loop.senses.by_ear = by_ear
        if by_ear and window and not isinstance(source, SimulatedBrain):
            loop.senses.headphones = stack.enter_context(open_headphones(settings))
        recorder = recordings.start(
            "calibration", info, settings.patient.name, alignment.delay, plan.rule(), paradigms
        )
        stack.enter_context(closing(recorder))
        run = CalibrationRun(presenter, plans[0], plan.rule())
        if arguments.whole or arguments.text or arguments.sequences or len(plans) > 1:
            listener = None
            flow = _collect_trials(copy_spell(presenter, alternate(plans), plan.rule()), trials)
        else:
            listener = CalibrationListener(info)
            flow = run.flow()
            trials = run.trials
        loop.pipeline.begin(listener, recorder, alignment)
        seconds = loop.run(
            flow,
            window,
            [*watchers, partial(_show_progress, run)],
            lambda seconds: seconds >= arguments.seconds or recorder.failure is not None,
        )
    show_progress("Calibrating", 1)
    recorder.check()
    asked = [trial.count for trial in trials if trial.count]
    counts = [{"shown": count.shown, "answer": count.answer} for count in asked]
    text = f"Saved {recorder.path}"
    if answered := [count for count in counts if count["answer"] is not None]:
        n_right = sum(count["shown"] == count["answer"] for count in answered)
        text += f"\n{n_right} of {len(answered)} counts were right."
    if run.outlook == "no response":
        text += f"\nNo response was found. {NO_RESPONSE}"
    facts = {"recording": str(recorder.path), "counts": counts, "seconds": round(seconds, 1)}
    return Outcome({**facts, "outlook": run.outlook if listener else None}, text)


def _collect_trials(copying: Flow[list[Trial]], trials: list[Trial]) -> Flow[None]:
    """Run the flow, and add its trials to `trials`, since the frame loop drops a flow's result."""
    trials += yield from copying


def _show_progress(run: CalibrationRun, scene: Scene, shown: float) -> None:
    if isinstance(scene, Keyboard) and scene.onset:
        line = scene.line
        copied = len(line.before) / len(line.before + line.marked + line.after)
        show_progress("Calibrating", max(run.share, copied))
