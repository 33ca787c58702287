"""What longer writing costs: selections to correct a word, time for a letter, and card writes."""

import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_runtime.spelling.message import HISTORY_LENGTH
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.text.console import tabulate
from tests.rigs.anything_happens import model_for
from tests.rigs.bedside import Ward
from tests.rigs.desk import Desk
from tests.rigs.letter import LETTER, write_letter
from tests.rigs.saving_cost import bytes_a_key, long_state

THIRTEEN = "I WOULD LIKE SOAP FOR LUNCH TODAY AND THEN A SHORT REST OUTSIDE"


def selections_to_correct(paradigm, text, index):
    """To replace a word and return to the end, without those that type the new word."""
    desk = Desk(text, paradigm=paradigm)
    desk.picks(index)
    desk.finds("replace")
    before_typing = desk.n_selections
    desk.types("A")
    desk.n_selections = before_typing
    desk.finds("end")
    return desk.n_selections


def minutes_for_the_letter(scratch, paradigm):
    data = scratch / paradigm / "data"
    (data.parent / "media/sda1").mkdir(parents=True)
    PatientFolder(data, "").install(model_for(paradigm))
    (data / "settings.toml").write_text(f'[spelling]\nparadigm = "{paradigm}"\nlanguage = "en"')
    with closing(first := Ward(data, strength=1.0)):
        start = first.now  # each run's clock begins there

        def cut_power(ward):
            return Ward(shutil.copytree(data, data.with_name("after")), strength=1.0, seed=1)

        with closing(second := write_letter(first, cut_power)):
            return (first.now + second.now - 2 * start) / 60


def main():
    letter = LETTER.upper()
    rows = [("Selections to correct", "The fourth word of 13", "Any word of the letter, at most")]
    for paradigm in ("matrix", "flip", "rsvp", "keypad-rowcol", "listening"):
        indices = range(len(letter.split()))
        most = max(selections_to_correct(paradigm, letter, index) for index in indices)
        rows.append((paradigm, selections_to_correct(paradigm, THIRTEEN, 3), most))
    print(tabulate(rows), end="\n\n")
    with TemporaryDirectory() as name:
        scratch = Path(name)
        short = bytes_a_key(scratch / "short", long_state(100, 5))
        long = bytes_a_key(scratch / "long", long_state(19_000, HISTORY_LENGTH))
        print(f"Bytes a key: {short:.0f} with short texts, and {long:.0f} ({long / short:.2f}×)")
        print(f"with a note of 19,000 characters and {HISTORY_LENGTH} messages.\n")
        for paradigm in ("matrix", "rsvp"):
            minutes = minutes_for_the_letter(scratch, paradigm)
            print(f"{len(letter.split())} words by {paradigm}: {minutes:.0f} simulated minutes")


if __name__ == "__main__":
    main()
