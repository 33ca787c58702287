"""The page that "Check this device" writes: plain English text, with none of anybody's words."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from speller_runtime.system.computer_facts import computer_facts
from speller_runtime.system.log_extract import log_extract
from speller_runtime.version import full_version


class Finding(NamedTuple):
    """What was found of one part of the device. No name that a user chose may go into it."""

    part: str
    summary: str  # a few words, for the screen
    figures: Sequence[str] = ()  # English sentences, for the page alone


def compose_page(findings: Sequence[Finding]) -> str:
    """The findings, the computer's facts and the log. It blocks while it reads those."""
    sections = {
        "Bedside Speller: a check of this device": [
            f"Version: {full_version()}",
            f"Made on {datetime.now().astimezone():%Y-%m-%d %H:%M %z}, by the device's own clock.",
            "This page holds no messages, phrases, names or addresses.",
        ],
        **{f"{each.part}: {each.summary}": each.figures for each in findings},
        "Computer": [f"{label}: {fact}" for label, fact in computer_facts().items()],
        "Log, with times in UTC": log_extract(),
    }
    return "\n\n".join("\n  ".join((heading, *lines)) for heading, lines in sections.items())
