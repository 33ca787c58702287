"""Two simulated patients use a device that runs commit 8ad98d4, whose code and rigs this imports.

`python life_in_8ad98d4.py DATA` prints what that release then reads from the folder, as JSON.
"""

import json
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import speller_runtime
from speller_models import save_model
from speller_models.schema import to_plain
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder
from tests.bedside import Ward


def calibrate_anna(ward):
    ward.touch("English")
    ward.until(lambda: "Next" in ward.scene.buttons)
    ward.touch("Next", "I hear it")
    ward.names("Anna")
    ward.touch("Can move", "I understand", "Next", "Calibrate")
    ward.sees("Well done", 900)
    ward.until(lambda: ward.spelling)


def say_and_begin(ward, said, begun):
    ward.types(said)
    ward.person.text = ""
    ward.selects("speak")
    ward.types(begun)
    ward.person.text = ""


def live(data):
    (stick := data.parent / "media/sda1").mkdir(parents=True)
    data.mkdir()
    (data / "settings.toml").write_text("[storage]\nrecord_spelling = true  # for the clinic\n")
    with closing(Ward(data, strength=3)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 12
        calibrate_anna(ward)
        say_and_begin(ward, "HI", "TE")
        ward.menu("Settings", "Text size", "Echo", "Back", "Back to spelling")
        (stick / "phrases.txt").write_text("[Urgent]\nI need air\n[Home]\nFeed Rex\n")
        ward.touch("Use them")
        ward.menu("Calibrate", "Calibrate")
        ward.wait(70)
        ward.press()
        ward.touch("Stop for now")
        model = ward.state.patient.model
        ward.adds_patient("Bo")
        save_model(replace(model, person="Bo"), stick / "bo.speller")
        ward.sees("A model is on the stick")
        ward.touch(ward.scene.buttons[-1])
        ward.until(lambda: ward.spelling)
        ward.menu("Settings", "Brightness", "Back", "Back to spelling")
        say_and_begin(ward, "GO", "WA")
        ward.selects("urgent", "phrase1")
        ward.until(lambda: ward.ears.alarm)


def what_is_read(data):
    patients = {}
    for name in ("Anna", "Bo"):
        patient = PatientFolder(data, name).load()
        parts = ("message", "model", "followed", "unfinished", "preferences")
        patients[name] = {part: to_plain(getattr(patient, part)) for part in parts}
    settings = to_plain(DataFolder(data).settings())
    return {"code": speller_runtime.__file__, "settings": settings, "patients": patients}


if __name__ == "__main__":
    live(Path(sys.argv[1]))
    print(json.dumps(what_is_read(Path(sys.argv[1]))))
