"""Putting the measurements of the screen, the sound, the amplifier and the power into words."""

import re
from collections import Counter
from collections.abc import Sequence

from speller_bridge.acquisition import Link
from speller_bridge.quality import Verdict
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
    frames: FrameMeter,
    n_late: int,
    paradigm: Paradigm,
    description: Sequence[str],
    has_power_fault: bool,
) -> Finding:
    """`n_late` is the window's count. A power fault slows a Pi, so its remedy is the only one."""
    summary = Text("{late} of {n} frames late", late=n_late, n=frames.n_frames)
    if n_late > TOO_MANY * frames.seconds / paradigm.timing.soa and not has_power_fault:
        summary = joined(summary, TOO_SLOW, between="\n")
    load = (
        f"The stimulus was {paradigm.stimulus}, on {len(paradigm.layout.keys)} keys, "
        f"every {1000 * paradigm.timing.soa:.0f} ms. No flash was scored."
    )
    meaning = "A frame is late if the screen showed the one before it more than once."
    return Finding(Text("Screen"), summary, [*description, load, *frames.figures(), meaning])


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
    summary = [Text("{share} of samples lost", share=share)]
    n_good = signal.verdicts.count(Verdict.GOOD)
    if signal.link is not Link.STREAMING:
        summary.insert(0, Text("the signal stopped"))
    elif n_good < len(signal.verdicts):
        summary.insert(
            0, Text("good electrodes: {good} of {n}", good=n_good, n=len(signal.verdicts))
        )
    return Finding(Text("Headset"), joined(*summary, between="; "), figures)


def of_power(readings: Sequence[PowerState]) -> Finding:
    """It gives the worst of the readings."""
    last = readings[-1]
    dips = [each.under_voltage for each in readings if each.under_voltage is not None]
    heats = [each.celsius for each in readings if each.celsius is not None]
    worst = last._replace(under_voltage=max(dips, default=None), celsius=max(heats, default=None))
    if not worst.has_sensors:
        return Finding(Text("Power"), Text("no sensor"), [worst.in_words()])
    figures = [f"The worst of {len(readings)} readings: {worst.in_words()}"]
    if worst.faults:
        return Finding(Text("Power"), joined(*worst.faults), figures)
    if worst.usb_is_limited:
        return Finding(Text("Power"), Text("USB gets only 600 mA. Use the 27 W supply."), figures)
    is_known = worst.under_voltage is not None
    return Finding(Text("Power"), Text("good") if is_known else Text("no sensor"), figures)


def _kind_of(card: Card) -> str:
    """A USB card goes by its identifier, since its product's name may be its owner's."""
    return f"USB {card.model[card.model.rfind('(') :]}" if card.is_usb else card.name
