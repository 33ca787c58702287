"""The packages that the counts come from."""

import gzip
import json
from importlib.metadata import distribution
from pathlib import Path


def spellchecker_counts(code: str) -> dict[str, float]:
    """pyspellchecker's word counts for a language, or none if it lacks that language."""
    path = file_of("pyspellchecker", f"spellchecker/resources/{code}.json.gz")
    return json.loads(gzip.decompress(path.read_bytes())) if path.is_file() else {}


def licences() -> str:
    """The text of both sources' licences, which must accompany anything derived from them."""
    return "\n\n".join(
        f"From {package}:\n\n{file.read_text('utf-8')}"
        for package in ("pocketsphinx", "pyspellchecker")
        for file in distribution(package).files or ()
        if file.name.startswith("LICENSE")
    )


def file_of(package: str, name: str) -> Path:
    """The path of a package's file, without importing it, which may need a sound card's library."""
    return Path(str(distribution(package).locate_file(name)))
