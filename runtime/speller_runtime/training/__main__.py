"""The process in which the device trains: `python -m speller_runtime.training`.

`system/trainer.py` starts it. It makes the model that `speller train` makes by default, but reads
only the plain format, which is what the device records, and so loads nothing from the tools.
"""

import argparse
import sys
from pathlib import Path

from speller_models import save_model
from speller_runtime.errors import EXPLAINED
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.text.console import tell
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import Recipe, fit_each_paradigm


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m speller_runtime.training")
    parser.add_argument("recordings", type=Path, nargs="+", metavar="REC")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="M.speller")
    parser.add_argument("--person", default="", metavar="NAME")
    arguments = parser.parse_args()
    try:
        data = collect([read_plain(path) for path in arguments.recordings])
        fastest = fit_each_paradigm(data, arguments.person, Recipe())[0]
        save_model(fastest.model, arguments.output)
    except EXPLAINED as error:
        tell(str(error))
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
