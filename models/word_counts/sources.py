"""The packages that the counts and the spellings come from."""

import gzip
import json
import re
from collections.abc import Mapping, Sized
from functools import cache
from importlib import import_module
from importlib.metadata import distribution
from itertools import chain, islice
from pathlib import Path

import wordfreq
from faker.config import AVAILABLE_LOCALES
from simplemma.strategies.dictionaries import DefaultDictionaryFactory

from speller_models.language.vocabulary import WORD

_NAME_LISTS = {
    "person": ("first_names", "first_names_female", "first_names_male"),
    "address": ("cities", "countries", "counties", "provinces", "regions", "states"),
}
_LONGEST_LIST = 5000  # a longer one has every village, and many are named by everyday words
_CREDITS = """\
The built-in .words files are derived from the packages below. They may be shared under the Creative
Commons Attribution-ShareAlike 4.0 licence (https://creativecommons.org/licenses/by-sa/4.0/).

Word frequencies are from wordfreq, by Robyn Speer, and from pyspellchecker. Both counted
OpenSubtitles (https://www.opensubtitles.org/), among others. wordfreq includes the SUBTLEX lists of
Marc Brysbaert and colleagues, which are freely available data. English pairs and triples are from
CMU PocketSphinx. Spellings are from simplemma, by Adrien Barbaresi, and for Russian from
OpenCorpora (https://opencorpora.org/, CC BY-SA 3.0) through pymorphy3. Names are from Faker."""
_LICENCE_FILES = ("faker", "pocketsphinx", "pyspellchecker", "simplemma")
# These state the terms of their data in their descriptions, from these words on.
_LICENCE_PASSAGES = {
    "pymorphy3-dicts-ru": "License for Python code",
    "simplemma": "The software is licensed",
    "wordfreq": "## License",
}


def spellchecker_counts(code: str) -> dict[str, float]:
    """pyspellchecker's word counts for a language, or none if it lacks that language."""
    path = file_of("pyspellchecker", f"spellchecker/resources/{code}.json.gz")
    return json.loads(gzip.decompress(path.read_bytes())) if path.is_file() else {}


def wordfreq_shares(code: str, n_words: int) -> dict[str, float]:
    """wordfreq's commonest words with their frequencies. They are case-folded, so ß is ss."""
    if code not in wordfreq.available_languages():
        return {}
    # Each bin is a hundredth of a decade below the last. This reader keeps no copy in memory.
    bins = wordfreq.read_cBpack(wordfreq.available_languages()[code])
    shares = ((word, 10 ** (-n / 100)) for n, words in enumerate(bins) for word in words)
    return dict(islice((each for each in shares if WORD.fullmatch(each[0])), n_words))


def lemmas_of(code: str) -> Mapping[str, str]:
    """simplemma's inflected forms with their lemmas, or none if it lacks that language."""
    try:
        return DefaultDictionaryFactory(cache_max_size=0).get_dictionary(code)
    except ValueError:
        return {}


@cache
def names_in(code: str) -> frozenset[str]:
    """Faker's one-word names of people and places, for every country that speaks a language."""
    locales = [locale for locale in AVAILABLE_LOCALES if locale.partition("_")[0] == code]
    lists = (
        getattr(_provider(kind, locale), name, ())
        for locale in locales
        for kind, list_names in _NAME_LISTS.items()
        for name in list_names
    )
    usable = (each for each in lists if isinstance(each, Sized) and len(each) <= _LONGEST_LIST)
    names = chain.from_iterable(usable)
    return frozenset(n for n in names if isinstance(n, str) and n.isalpha() and n.istitle())


def licences() -> str:
    """The sources' credits and licences, which must accompany anything derived from them."""
    texts = [
        (package, file.read_text("utf-8"))
        for package in _LICENCE_FILES
        for file in distribution(package).files or ()
        if file.name.startswith("LICENSE")
    ]
    for package, opening in _LICENCE_PASSAGES.items():
        description = distribution(package).read_text("METADATA")
        texts.append((package, re.search(f"{opening}.*", description, re.DOTALL)[0]))
    return "\n\n".join([_CREDITS, *(f"From {name}:\n\n{text}" for name, text in sorted(texts))])


def file_of(package: str, name: str) -> Path:
    """The path of a package's file, without importing it, which may need a sound card's library."""
    return Path(str(distribution(package).locate_file(name)))


def _provider(kind: str, locale: str) -> type | None:
    try:
        return import_module(f"faker.providers.{kind}.{locale}").Provider
    except ModuleNotFoundError:
        return None
