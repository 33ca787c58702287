"""The selections that a bedside conversation takes, beside an earlier speller's.

The patient never errs, and finds the shortest way to say each turn: by keys, or by typing it.
This file runs under both spellers, so it uses only what they have in common.
"""

import json
import os
import subprocess
import sys
from copy import copy

from speller_runtime.language.word_lists import open_language
from speller_runtime.text.console import tabulate
from tests.rigs.conversation import SCRIPTS, Speaker

PARADIGMS = ("matrix", "flip", "rsvp")


def selections():
    """By script and paradigm, for each turn."""
    speakers = {name: Speaker(name, open_language("en")) for name in PARADIGMS}
    return {
        f"{title}, {name}": [own.says(turn.split("|")) for turn in turns]
        for title, turns in SCRIPTS.items()
        for name in PARADIGMS
        for own in [copy(speakers[name])]
    }


def main():
    command = [sys.executable, "-P", __file__, "--json"]
    environment = os.environ | {"PYTHONPATH": ".venv/before-conversation"}
    before = json.loads(subprocess.check_output(command, env=environment))
    rows = [("Conversation", "Before", "Now", "Ratio", "Each turn before", "Each turn now")]
    for name, now in selections().items():
        turns = (" ".join(map(str, each)) for each in (before[name], now))
        rows.append(
            (name, sum(before[name]), sum(now), f"{sum(now) / sum(before[name]):.2f}", *turns)
        )
    print(tabulate(rows))


if __name__ == "__main__":
    print(json.dumps(selections())) if "--json" in sys.argv else main()
