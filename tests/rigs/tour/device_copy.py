"""The screens of copying the whole device to a stick, and onto a new card."""

from contextlib import closing
from pathlib import Path

from speller_models import load_model
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.troubled_ward import TroubledWard

TO_THE_BUTTON = ("Settings", "This device", "Copy everything")
_MODEL = Path(__file__).parents[2] / "released/4/linear.speller"


def device_copy_screens(folder, language):
    """By name, each a scene and its overlay."""
    screens = {}

    def keep(name, title):
        ward.sees(title, 10)
        screens[f"device-copy-{name}"] = ward.scene, ward.overlay._replace(language=language)

    (folder / "media/sda1").mkdir(parents=True)
    for name in ("", "Anna Lindqvist", "Bo", "Maximilian Oberhauser", "Marie-Claire Fontaine"):
        PatientFolder(folder / "old", name).install(load_model(_MODEL))
    with closing(TroubledWard(folder / "old")) as ward:
        ward.menu(*TO_THE_BUTTON)
        keep("question", "Copy everything")
        ward.touch("With recordings")
        keep("done", "The speller was copied")
    DataFolder(folder / "new").prepare()
    with closing(TroubledWard(folder / "new")) as ward:
        keep("offer", "A whole speller")
        ward.touch("Install")
        keep("restart", "The speller will now restart")
    (PatientFolder(folder / "old", "Bo").path / "message.unreadable-1").touch()
    with closing(TroubledWard(folder / "old")) as ward:
        ward.menu(*TO_THE_BUTTON, "With recordings")
        keep("failing", "The speller was copied")
    DataFolder(folder / "third").prepare()
    with closing(TroubledWard(folder / "third")) as ward:
        keep("failing-offer", "A whole speller")
    return screens
