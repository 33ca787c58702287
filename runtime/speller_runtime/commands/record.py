"""`speller record`: save raw EEG in the plain format, with no stimuli."""

import argparse
import math
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from speller_bridge import SourceError
from speller_bridge.acquisition import Acquisition, Link
from speller_bridge.quality import impedance_in_words
from speller_bridge.source import SourceEnded
from speller_models.arrays import Floats
from speller_runtime.commands import Outcome, options
from speller_runtime.commands.sources import keep_off_keyboard_cable, make_source
from speller_runtime.errors import InputError
from speller_runtime.loop.pipeline import POLL_SECONDS
from speller_runtime.recordings.plain_reader import events_path
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.recordings.recording import Conditions
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.text.console import show_progress, tell

_CONNECTING_SECONDS = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    parser.add_argument("--seconds", type=options.within(float, 0.1), required=True, metavar="N")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="F.csv")
    parser.add_argument("--force", action="store_true", help="replace a recording of that name")
    options.add_data(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    path: Path = arguments.output
    if path.is_file() and path.stat().st_size and not arguments.force:
        raise InputError(f"{path} exists already. Choose another name, or give --force.")
    keep_off_keyboard_cable(arguments.data)
    settings = options.settings_from(arguments)
    # Once the leads are named, a headset has worked here, and a silent one is merely off.
    source = make_source(settings, search_radio=not settings.amplifier.channels)
    with closing(Acquisition(source)) as acquisition:
        info = acquisition.connect()
        if info.found_on_channel is not None:
            tell(
                f"A Cyton was found on radio channel {info.found_on_channel}, and the dongle now "
                "stays there. If another is switched on nearby, make sure that this one is yours."
            )
        if arguments.force:
            events_path(path).unlink(missing_ok=True)  # they belong to the replaced EEG
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        conditions = Conditions(rate=info.rate, source=info.name, started=started)
        n_wanted = round(arguments.seconds * info.rate)
        n_samples = 0
        n_lost = 0
        with closing(Recorder(path, info, conditions)) as recorder:
            for microvolts in _stream(acquisition, virtual=isinstance(source, SimulatedBrain)):
                wanted = microvolts[: n_wanted - n_samples]
                recorder.add_samples(wanted)
                n_samples += len(wanted)
                n_lost += int(np.isnan(wanted).all(axis=1).sum())
                show_progress("Recording", n_samples / n_wanted)
                if n_samples == n_wanted or recorder.failure:
                    break
        recorder.check()
        verdicts = acquisition.stream.quality.verdicts if acquisition.stream else ()
    quality = dict(zip(info.channels, verdicts, strict=False))
    poor = "".join(
        f" {name} is {verdict}." for name, verdict in quality.items() if verdict != "good"
    )
    text = f"Saved {path}: {n_samples} samples at {info.rate:g} Hz, {n_lost} of them lost.{poor}"
    impedance = dict(zip(info.channels, info.impedance or (), strict=False))
    if impedance:
        readings = (f"{name} {impedance_in_words(ohms)}" for name, ohms in impedance.items())
        text += f"\nImpedance: {', '.join(readings)}."
    ohms = {name: None if math.isnan(each) else round(each) for name, each in impedance.items()}
    facts = {"recording": str(path), "rate": info.rate, "channels": info.channels}
    counts = {"samples": n_samples, "lost_samples": n_lost}
    return Outcome({**facts, **counts, "quality": quality, "impedance": ohms}, text)


def _stream(acquisition: Acquisition, virtual: bool) -> Iterator[Floats]:
    """Yield `(n_samples, n_channels)` microvolts as they come. A `virtual` clock never waits."""
    start = time.perf_counter()
    was = Link.STREAMING
    for step in count():
        now = start + step if virtual else time.perf_counter()
        try:
            yield from (chunk.microvolts for chunk in acquisition.poll(now))
        except SourceEnded as end:
            tell(str(end))
            return
        link = acquisition.link(now)
        if link is Link.CONNECTING and now - start > _CONNECTING_SECONDS:
            raise SourceError(acquisition.fault or "No samples came. Check that it is switched on.")
        if link not in (was, Link.CONNECTING):
            tell(f"After {now - start:.1f} s the amplifier is {link.name.lower()}.")
            was = link
        time.sleep(0 if virtual else POLL_SECONDS)
