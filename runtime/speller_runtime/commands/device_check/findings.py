"""Putting the measurements of the screen, the sound, the amplifier and the power into words."""

import re
from collections import Counter
from collections.abc import Sequence

from speller_models.wording import Text, decimal, joined
from speller_runtime.commands.device_check.page import Finding
from speller_runtime.commands.device_check.speeds import NOT_WORKING
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.frame_meter import FrameMeter
from speller_runtime.loop.link_meter import LinkMeter
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.sound.card_names import Card, plugged_cards
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.spelling.late_flashes import TOO_MANY, TOO_SLOW
from speller_runtime.spelling.senses import Signal
from speller_runtime.system.power import PowerState

# The rest of a stream's name may be a user's own, as an LSL stream's or a replayed file's is.
_AMPLIFIER_KINDS = re.compile("LSL|Daisy|Cyton|ModularEEG|bridge|brainflow|simulated")


def of_screen(
    frames: FrameMeter, n_late: int, paradigm: Paradigm, description: Sequence[str]
) -> Finding:
    """`n_late` is the window's own count, which also knows of refreshes that were repeated."""
    late = max(n_late, frames.n_late)
    summary = Text("{late} of {n} frames late", late=late, n=frames.n_frames)
    if late > TOO_MANY * frames.seconds / paradigm.timing.soa:
        summary = joined(summary, TOO_SLOW, between="\n")
    load = (
        f"The stimulus was {paradigm.stimulus}, on {len(paradigm.layout.keys)} keys, "
        f"every {1000 * paradigm.timing.soa:.0f} ms. No flash was scored."
    )
    counted = f"The window counted {n_late} late frames."
    return Finding(Text("Screen"), summary, [*description, load, *frames.figures(), counted])


def of_sound(loudspeaker: Loudspeaker, is_heard: bool) -> Finding:
    """It blocks while it tries the outputs."""
    figures = [f"Cards: {', '.join(map(_kind_of, plugged_cards())) or 'ALSA lists none'}."]
    summary = Text("heard") if is_heard else Text("not heard")
    try:
        n_outputs = len(loudspeaker.check().split(", "))
    except DeviceFault as error:
        return Finding(Text("Sound"), summary if is_heard else NOT_WORKING, [*figures, str(error)])
    return Finding(Text("Sound"), summary, [*figures, f"Outputs that play: {n_outputs}."])


def of_amplifier(link: LinkMeter, signal: Signal) -> Finding:
    info = signal.info
    if info is None or not link.has_signal:
        return Finding(Text("Headset"), Text("not connected"))
    kind = _AMPLIFIER_KINDS.search(info.name)
    verdicts = ", ".join(f"{n} {verdict}" for verdict, n in Counter(signal.verdicts).items())
    figures = [
        f"Its kind is {kind[0] if kind else 'another'}, "
        f"with {len(info.channels)} channels at {info.rate:g} Hz.",
        *link.figures(),
        f"At the end the link was {signal.link.name.lower()}. Channels: {verdicts or 'unjudged'}.",
    ]
    share = Text("{n}%", n=decimal(100 * link.share_lost, 1))
    return Finding(Text("Headset"), Text("{share} of samples lost", share=share), figures)


def of_power(readings: Sequence[PowerState]) -> Finding:
    """It gives the worst of the readings."""
    last = readings[-1]
    dips = [each.under_voltage for each in readings if each.under_voltage is not None]
    heats = [each.celsius for each in readings if each.celsius is not None]
    worst = last._replace(under_voltage=max(dips, default=None), celsius=max(heats, default=None))
    if not worst.has_sensors:
        return Finding(Text("Power"), Text("no sensor"), [worst.in_words()])
    figures = [f"The worst of {len(readings)} readings: {worst.in_words()}"]
    return Finding(Text("Power"), joined(*worst.faults) or Text("good"), figures)


def _kind_of(card: Card) -> str:
    """A USB card goes by its identifier, since its product's name may be its owner's."""
    return f"USB {card.model[card.model.rfind('(') :]}" if card.is_usb else card.name
