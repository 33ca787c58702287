"""A patient's voice: a Piper voice's two files, and recordings of single phrases."""

from collections.abc import Sequence
from pathlib import Path

from speller_models.voice_file import OWN_ENDING, SUFFIX, VoiceFile, read_voice
from speller_runtime.caregiving.phrase_names import named_as_phrases
from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.errors import InputError
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.phrase_store import MOST_RECORDED_BYTES, MOST_RECORDINGS
from speller_runtime.text.names import composed, in_a_file_name

_BOTH_FILES = f"A voice is two files, ending in {SUFFIX} and {SUFFIX}.json. Add both together."


def checked_voice(paths: Sequence[Path]) -> VoiceFile:
    """The one Piper voice that these files are. Raises InputError or ModelError."""
    graphs = [path for path in paths if path.suffix.lower() == SUFFIX]
    if len(graphs) > 1:
        raise InputError("That is several voices. Add the two files of one.")
    if not graphs or len(paths) != 2:
        raise InputError(_BOTH_FILES)
    voice = read_voice(graphs[0])
    voice.graph()
    return voice


def voice_names(name: str, language: str, person: str) -> tuple[str, str]:
    """The names for a voice's graph and description, of which the device shows only `name`.

    They hold the patient's ID, so that the device lets the voice speak for nobody else, and so
    that two banked voices which were both called model.onnx do not replace each other.
    """
    parts = (in_a_file_name(part).replace("-", "_") for part in (language, name))
    graph = "-".join(parts) + OWN_ENDING.format(id_of(composed(person)))
    return graph, f"{graph}.json"


def phrases_of(names: Sequence[str], sentences: Sequence[str]) -> dict[str, str]:
    """The phrase that the device will give each recording, by file name, where there is one."""
    files = [SoundFile(Path(name), "") for name in sorted(names)]  # the order on the device
    return {file.path.name: phrase for phrase, file in named_as_phrases(files, sentences).items()}


def check_room_for(sizes: Sequence[int]) -> None:
    """Raise InputError unless the device has room for recordings of so many bytes."""
    if len(sizes) > MOST_RECORDINGS or sum(sizes) > MOST_RECORDED_BYTES:
        raise InputError(
            f"The speller has room for {MOST_RECORDINGS} recordings, of 19 minutes in all. "
            "Remove some first."
        )
