"""The selections that a bedside conversation takes, with word prediction and without.

The patient never errs, and finds the shortest way to say each turn: by keys, or by typing it.
"""

from speller_runtime.language.word_lists import open_language
from speller_runtime.text.console import tabulate
from tests.rigs.conversation import SCRIPTS, Speaker

PARADIGMS = ("matrix", "flip", "rsvp")


def selections(paradigm, turns, vocabulary):
    speaker = Speaker(paradigm, vocabulary)
    return [speaker.says(turn.split("|")) for turn in turns]


def main():
    rows = [("Conversation", "Selections", "With no word prediction", "Each turn")]
    for title, turns in SCRIPTS.items():
        for paradigm in PARADIGMS:
            helped = selections(paradigm, turns, open_language("en"))
            unhelped = selections(paradigm, turns, None)
            each_turn = " ".join(map(str, helped))
            rows.append((f"{title}, {paradigm}", sum(helped), sum(unhelped), each_turn))
    print(tabulate(rows))


if __name__ == "__main__":
    main()
