"""A simulated patient goes on in commit 8ad98d4, whose code and rigs this imports.

`python back_in_8ad98d4.py DATA` prints what that release has read and typed, as JSON.
"""

import json
import sys
from contextlib import closing
from pathlib import Path

import speller_runtime
from speller_models.schema import to_plain
from speller_runtime.storage.patients import PatientFolder
from tests.bedside import Ward

if __name__ == "__main__":
    data = Path(sys.argv[1])
    patient = PatientFolder(data, "Anna").load()
    with closing(Ward(data, strength=3)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 12
        ward.until(lambda: ward.ears.alarm, 5)
        ward.press()
        ward.types("TEA")
        read = {"message": patient.message, "preferences": patient.preferences}
        outcome = {
            "code": speller_runtime.__file__,
            "notices": [*patient.notices, *ward.data.notices],
            "typed": ward.message.draft.as_typed,
        }
    print(json.dumps(to_plain(read) | outcome))
