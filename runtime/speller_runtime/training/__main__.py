"""The process in which the device trains: `python -m speller_runtime.training`.

`system/trainer.py` starts it. It makes the model that `speller train` makes by default, but reads
only the plain format, which is what the device records, and so loads nothing from the tools.
"""

import argparse
import sys
from pathlib import Path

from speller_models import save_model
from speller_runtime.errors import EXPLAINED, writing_to
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.system.training_status import TrainingStatus
from speller_runtime.text.console import log_fault, tell
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import Recipe, fit_each_paradigm


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m speller_runtime.training")
    parser.add_argument("recordings", type=Path, nargs="+", metavar="REC")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="M.speller")
    parser.add_argument("--person", default="", metavar="NAME")
    arguments = parser.parse_args()
    try:
        return _train(arguments.recordings, arguments.person, arguments.output)
    except MemoryError as error:
        log_fault(error)
        return TrainingStatus.NO_MEMORY


def _train(paths: list[Path], person: str, output: Path) -> TrainingStatus:
    status = TrainingStatus.DISK_FAULT  # what a failure of the present step means
    try:
        recordings = [read_plain(path) for path in paths]
        status = TrainingStatus.UNUSABLE_EEG
        fastest = fit_each_paradigm(collect(recordings), person, Recipe())[0]
        status = TrainingStatus.DISK_FAULT
        with writing_to(output):
            save_model(fastest.model, output)
    except EXPLAINED as error:
        tell(str(error))
        return status
    return TrainingStatus.DONE


if __name__ == "__main__":
    sys.exit(main())
