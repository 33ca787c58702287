"""The languages that the bedside speaks. Each has a folder in `locales`, and needs no code."""

import gettext
import io
import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from string import ascii_uppercase

from speller_models.wording import translated

LOCALES = Path(__file__).parents[1] / "locales"
_EMERGENCY_FILE = "emergency.txt"
# What Windows saves as "ANSI", by language. Those with no folder get English screens and keys.
_CODE_PAGES = {
    "cp1250": "bs cs hr hu pl ro sk sl",
    "cp1251": "be bg mk ru sr uk",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he",
    "cp1256": "ar fa ur",
    "cp1257": "et lt lv",
    "cp874": "th",
    "cp932": "ja",
    "cp949": "ko",
    "cp950": "yue",
    "gbk": "cmn zh",
}


@dataclass(frozen=True)
class Language:
    """A language of the screens: its letters, and its translations."""

    code: str = "en"  # also the name of its espeak-ng voice
    name: str = "English"  # in its own words
    letters: str = ascii_uppercase  # for the keys, in order
    rare: str = "ZQX"  # the letters that RSVP may replace with suggested words
    further: str = ""  # letters that are too seldom used for the main page

    @property
    def folder(self) -> Path:
        return LOCALES / self.code

    @property
    def code_page(self) -> str:
        """Its Windows code page.

        Empty for western languages, whose encoding is guessed from the text.
        """
        return code_page_for(self.code)

    @property
    def elides(self) -> bool:
        """Whether an apostrophe begins a new word, as in l'eau."""
        return "'" in self.letters

    @cached_property
    def emergency_words(self) -> tuple[str, ...]:
        """The lines of its emergency.txt, or else of the English one."""
        own = self.folder / _EMERGENCY_FILE
        return _lines_of(own if own.is_file() else LOCALES / _EMERGENCY_FILE)

    @cached_property
    def initials(self) -> frozenset[str]:
        """The initials that are spelled out aloud, as they are written: IV, ICU, TV.

        None of them is also a common word of the language.
        """
        return frozenset(each for each in self._listed_initials if not each.endswith("?"))

    @cached_property
    def ambiguous_initials(self) -> frozenset[str]:
        """The initials that are also a common word, such as ALS in German."""
        return frozenset(each[:-1] for each in self._listed_initials if each.endswith("?"))

    def own_file(self, name: str) -> Path:
        """Where the language has its file of this name. English has no folder of its own."""
        return (LOCALES if self.code == "en" else self.folder) / name

    def of(self, text: str) -> str:
        """Translate a Text. What has no translation stays English."""
        return translated(text, self._catalogue.gettext)

    @property
    def _listed_initials(self) -> list[str]:
        """Those of its initials.txt. The English ones are no fallback: ER is a Danish word."""
        path = self.own_file("initials.txt")
        return " ".join(_lines_of(path)).split() if path.is_file() else []

    @cached_property
    def _catalogue(self) -> gettext.NullTranslations:
        if not (path := self.folder / "messages.po").is_file():
            return gettext.NullTranslations()
        import polib  # English never needs it

        return gettext.GNUTranslations(io.BytesIO(polib.pofile(str(path)).to_binary()))


ENGLISH = Language()


@cache
def built_in_languages() -> tuple[Language, ...]:
    others = (
        Language(path.parent.name, **tomllib.loads(path.read_text("utf-8")))
        for path in LOCALES.glob("*/language.toml")
    )
    return ENGLISH, *sorted(others, key=lambda language: language.name)


def language_called(name: str) -> Language | None:
    """The language with this code or native name, or None. A region, as in de_AT, is ignored."""
    name = name.strip().casefold()
    code = name.replace("_", "-").partition("-")[0] if len(name) <= len("cmn-TW") else name
    for language in built_in_languages():
        if code == language.code or name == language.name.casefold():
            return language
    return Language(code, code) if code_page_for(code) else None


def code_page_for(code: str) -> str:
    return next((page for page, codes in _CODE_PAGES.items() if code in codes.split()), "")


def in_capitals(text: str) -> str:
    """Upper case that keeps ß as one letter, where `str.upper` makes it SS."""
    return text.replace("ß", "ẞ").upper()


def _lines_of(path: Path) -> tuple[str, ...]:
    """A file's lines, less its comments and empty lines."""
    lines = path.read_text("utf-8").splitlines()
    return tuple(line for line in lines if line and not line.startswith("#"))
