"""`speller run`: put the bedside speller together, and run it."""

import argparse
import math
import sys
from contextlib import ExitStack, closing
from pathlib import Path

from speller_bridge import SourceError
from speller_models import load_model
from speller_runtime.caregiving.patient import Patient
from speller_runtime.caregiving.routine import Routine
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.commands import Outcome, options
from speller_runtime.commands.sources import (
    is_practice,
    keep_off_keyboard_cable,
    make_source,
    source_or_absent,
)
from speller_runtime.commands.wiring import open_edges
from speller_runtime.language.word_lists import open_language
from speller_runtime.loop.frame_loop import FrameLoop, Watcher
from speller_runtime.loop.workers import Workers
from speller_runtime.markers.lsl_outlet import MarkerOutlet
from speller_runtime.screens.window import Window
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.storage import restoring
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.folder_lock import holding
from speller_runtime.storage.patients import Patients
from speller_runtime.system.watchdog import POWER_OFF_STATUS, Watchdog, is_service
from speller_runtime.text.console import log_fault, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    parser.add_argument("--model", type=Path, metavar="M", help="default: the patient's own")
    options.add_paradigm(parser)
    options.add_language(parser)
    options.add_data(parser)
    parser.add_argument(
        "--record", action="store_true", help="save the EEG and the presses in DIR/recordings"
    )
    parser.add_argument(
        "--seconds", type=options.within(float, 0), default=math.inf, metavar="N", help="then leave"
    )
    parser.add_argument("--text", default="HELLO", help="what the simulated person wants to type")
    options.add_window(parser)
    options.add_markers(parser)
    options.add_simulation(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    with holding(arguments.data):
        restoring.finish(arguments.data)
        return _run(arguments)


def _run(arguments: argparse.Namespace) -> Outcome:
    """Run the speller until it is shut down or its time is up.

    A fault in what a flag names ends the command, since somebody is there who typed it. Other
    faults go on the screen.
    """
    data = DataFolder(arguments.data)
    settings = options.with_flags(data.settings(), arguments)
    if arguments.record:
        settings = settings.changed("storage", "record_spelling", True)
    practice = is_practice(settings.amplifier.source)
    patient = Patients(data.path, practice).chosen(settings.patient.name).load()
    if practice and sys.stderr.isatty():
        tell(f"This is practice: messages and new models are kept in {data.path / 'practice'}.")
    if arguments.model:
        patient = patient._replace(model=load_model(arguments.model), models=())
    catalogue = settings.catalogue(data.path)
    if arguments.paradigm:
        catalogue.to_show(arguments.paradigm)
    if arguments.language:
        open_language(settings.spelling.language, data.path)
    keep_off_keyboard_cable(data.path)
    make = make_source if arguments.source else source_or_absent
    source = make(settings, arguments.seed or 0, arguments.strength)
    watchers: list[Watcher] = [MarkerOutlet().watch] if arguments.lsl_markers else []
    with ExitStack() as stack:
        loop = stack.enter_context(closing(FrameLoop(source, arguments.seed)))
        if arguments.source:
            _connect(loop, patient if arguments.model else None)
        workers = Workers(log_fault)
        edges = stack.enter_context(
            open_edges(workers, data, settings, loop.pipeline, patient.name, lambda: window)
        )
        state = DeviceState(loop.presenter, edges, settings, catalogue, patient)
        window: Window = stack.enter_context(closing(Window(arguments.window, is_service())))
        if isinstance(source, SimulatedBrain):
            watchers.append(SimulatedPerson(source, arguments.text, lambda: state.editor).watch)
        if is_service():
            watchdog = Watchdog(loop.pipeline.is_alive, window.cannot_open_screen)
            watchers.append(stack.enter_context(closing(watchdog)))
        flow = Routine(state, log_fault).flow()
        loop.run(flow, window, watchers, lambda seconds: seconds >= arguments.seconds)
    outcome: dict[str, object] = {
        "recording": edges.sessions.last_recording and str(edges.sessions.last_recording),
        "frames": window.pacer.n_frames,
        "late_frames": window.pacer.n_late,
        "typed": state.editor.message.draft.as_typed,
    }
    # After a copy has been restored the service starts again, as it does after any other status.
    powers_off = state.shutting_down and is_service() and not restoring.is_committed(data.path)
    return Outcome(outcome, "", POWER_OFF_STATUS if powers_off else 0)


def _connect(loop: FrameLoop, patient: Patient | None) -> None:
    try:
        info = loop.acquisition.connect()
    except SourceError as error:  # it may yet be switched on, so the screen waits for it
        tell(str(error))
        return
    if patient and patient.model:
        patient.model.columns_in(info.name, info.channels, info.rate)
