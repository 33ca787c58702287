"""A Piper voice's files: the graph NAME.onnx, and its configuration NAME.onnx.json."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from speller_models.atomic import make_private_folder, sync_folder, write_atomically
from speller_models.errors import ModelError
from speller_models.onnx_safety import check_graph
from speller_models.wording import Text

SUFFIX = ".onnx"
# The end of the name of a voice that was prepared for one patient. It holds their ID.
OWN_ENDING = f"-for_{{}}{SUFFIX}"
_OWNED = re.compile(OWN_ENDING.format("([0-9a-f]{8})") + "$", re.IGNORECASE)
_LARGEST = 200 << 20
_LARGEST_DESCRIPTION = 1 << 20
_USUAL_SCALES = {"noise_scale": 0.667, "length_scale": 1.0, "noise_w": 0.8}


@dataclass(frozen=True)
class VoiceFile:
    """A Piper voice's paths, and the settings read from its configuration."""

    path: Path
    description: Path
    language: str  # its code, without the region
    espeak: str  # the voice that gives its phonemes; empty if it reads letters
    rate: int  # Hz
    scales: tuple[float, float, float]  # Piper's noise_scale, length_scale and noise_w
    ids: dict[str, list[int]]  # of each phoneme
    speaker: int | None  # the default one, in a voice of several
    vowel_clusters: tuple[str, ...]  # runs of vowels that are one phoneme each, the longest first

    @property
    def name(self) -> str:
        """The name to show: the person's, if the file is named language-person-quality as Piper's
        are.
        """
        parts = self.path.stem.split("-")
        return parts[1].replace("_", " ").title() if len(parts) == 3 else self.path.stem

    def graph(self) -> bytes:
        """Read the ONNX file, and check that it is safe to run. Raises ModelError, or OSError."""
        try:
            if not 0 < self.path.stat().st_size <= _LARGEST:
                raise ValueError
            content = self.path.read_bytes()
            check_graph(content)
        except (ValueError, RecursionError) as error:
            raise _damaged(self.path) from error
        return content


def owner_id_in(file_name: str) -> str:
    """The ID of the patient whose own voice this is, or an empty string if it is anybody's."""
    match = _OWNED.search(file_name)
    return match[1].lower() if match else ""


def read_voice(path: Path) -> VoiceFile:
    """Read a voice's configuration but not its graph, so it is quick.

    Raises ModelError, or OSError.
    """
    description = _description_of(path)
    try:
        if description.stat().st_size > _LARGEST_DESCRIPTION:
            raise ValueError
        return _described(path, description, json.loads(description.read_bytes()))
    except ModelError:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise _damaged(description) from error


def _described(path: Path, description: Path, config: dict[str, Any]) -> VoiceFile:
    """The voice that a configuration describes. What an older one omits has Piper's default."""
    # Some published voices have the name of Piper's constant, "PhonemeType.ESPEAK".
    kind = (config.get("phoneme_type") or "espeak").lower().removeprefix("phonemetype.")
    if kind not in ("espeak", "text"):
        raise _unsupported(path, kind)
    ids = {str(symbol): list(map(int, each)) for symbol, each in config["phoneme_id_map"].items()}
    if ids and not {"^", "_", "$"} <= ids.keys():  # Piper's marks for the start, a gap and the end
        raise _unsupported(path, "phoneme_id_map")
    espeak = str((config.get("espeak") or {}).get("voice") or "")
    rate = int(config["audio"]["sample_rate"])
    inference = _USUAL_SCALES | (config.get("inference") or {})
    noise, length, noise_in_length = (float(inference[name]) for name in _USUAL_SCALES)
    n_speakers = config.get("num_speakers") or 1
    speaker = int(config.get("default_speaker_id") or 0) if n_speakers > 1 else None
    clusters = {"".join(vowels) for vowels in config.get("vowel_clusters") or ()}
    can_be_fed = ids and (espeak or kind == "text") and 0 <= (speaker or 0) < n_speakers
    if not (can_be_fed and 8000 <= rate <= 48_000 and 0.2 < length < 5):
        raise ValueError
    return VoiceFile(
        path,
        description,
        language=_language_in(config) or espeak.partition("-")[0],
        espeak=espeak if kind == "espeak" else "",
        rate=rate,
        scales=(noise, length, noise_in_length),
        ids=ids,
        speaker=speaker,
        vowel_clusters=tuple(sorted(clusters & ids.keys(), key=lambda each: (-len(each), each))),
    )


def _language_in(config: dict[str, Any]) -> str:
    """The code of the language that a configuration names, without the region. It may be empty."""
    language = config.get("language") or ""
    if isinstance(language, dict):
        language = language.get("family") or language.get("code") or ""
    return str(language).lower().replace("_", "-").partition("-")[0]


def voices_in(folder: Path) -> list[VoiceFile]:
    """The voices in a folder whose configuration can be read."""
    voices = []
    with suppress(OSError):
        for path in sorted(folder.glob(f"*{SUFFIX}")):
            with suppress(ModelError, OSError):
                voices.append(read_voice(path))
    return voices


def paths_in(folder: Path, voice: VoiceFile) -> tuple[Path, Path]:
    """Where a copy of the voice has its graph and its configuration in `folder`."""
    name = f"{voice.path.stem}{SUFFIX}"
    return folder / name, folder / f"{name}.json"


def copy_voice(voice: VoiceFile, folder: Path) -> VoiceFile:
    """Install a voice in `folder`. Raises OSError.

    The graph is written first but takes its name last. So a full disk leaves an earlier voice of
    that name as it was, and a voice that is listed is complete.
    """
    graph = voice.graph()
    path, description = paths_in(folder, voice)
    unlisted = path.with_name(f".{path.name}.new")
    make_private_folder(folder)
    write_atomically(unlisted, graph)
    try:
        write_atomically(description, voice.description.read_bytes())
        unlisted.replace(path)
    finally:
        unlisted.unlink(missing_ok=True)
    sync_folder(folder)
    return read_voice(path)


def _description_of(path: Path) -> Path:
    """Find the voice's configuration file, whatever a browser did to its name.

    A browser may put folders before the name, and .txt after it, or drop the .onnx.
    """
    if (usual := path.with_name(f"{path.name}.json")).is_file():
        return usual
    stem = path.stem.casefold()
    endings = tuple(
        f"{stem}{end}" for end in (".onnx.json", ".json", ".onnx.json.txt", ".onnx.txt")
    )
    files = (each for each in path.parent.iterdir() if not each.name.startswith("."))
    if found := [each for each in files if each.name.casefold().endswith(endings)]:
        return min(found, key=lambda each: len(each.name))
    raise ModelError(
        Text(
            "A voice needs two files. Put {other} beside {file}.",
            file=path.name,
            other=f"{path.name}.json",
        )
    )


def _damaged(path: Path) -> ModelError:
    return ModelError(
        Text("{file} is damaged, or is not a Piper voice. Download it again.", file=path.name)
    )


def _unsupported(path: Path, kind: str) -> ModelError:
    return ModelError(
        Text(
            "{file} is a kind of voice that the speller cannot use ({kind}). Choose another voice.",
            file=path.name,
            kind=kind[:20],
        )
    )
