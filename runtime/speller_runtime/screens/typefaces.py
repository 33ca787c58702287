"""Text in any script, as runs that one font can draw in one direction.

The typeface is Source Sans Pro, in which I, l and 1 differ. It has the Latin, Greek and Cyrillic
letters. A character that it lacks comes from another font, and its neighbours do not.
"""

import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import pygame

CAPITAL_HEIGHT = 0.73  # of a size, in every font
_OWN_CAPITAL_HEIGHT = 0.66  # of the typeface's em. The other fonts' is about `CAPITAL_HEIGHT`
_NO_CHARACTER = "\uffff"
_BUNDLED = Path(pygame.__file__).with_name(pygame.font.get_default_font())
_FONT_FOLDERS = ("/usr/share/fonts", "C:/Windows/Fonts", "/System/Library/Fonts")
_BROAD_FONTS = ("DejaVuSans-Bold.ttf", "NotoSans-Bold.ttf", "arialbd.ttf", "Arial Bold.ttf")
_EAST_ASIAN = {"CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH"}
_RIGHT_TO_LEFT = {"ARABIC", "HEBREW"}
# ISO 15924 codes of the scripts whose letters change shape or order beside each other.
_SHAPED = {
    "ARABIC": "Arab",
    "HEBREW": "Hebr",
    "DEVANAGARI": "Deva",
    "BENGALI": "Beng",
    "GURMUKHI": "Guru",
    "GUJARATI": "Gujr",
    "TAMIL": "Taml",
    "TELUGU": "Telu",
    "KANNADA": "Knda",
    "MALAYALAM": "Mlym",
    "SINHALA": "Sinh",
    "THAI": "Thai",
    "KHMER": "Khmr",
    "MYANMAR": "Mymr",
}
_PLAIN = ""
_BROAD = "broad"
_SPACE = " "


def runs(text: str, size: int) -> list[tuple[pygame.font.Font, str]]:
    """Split `text` into (font, text) runs, ordered from left to right on the screen."""
    if not text.isprintable():  # a file's name or content can hold what no font accepts
        text = text.replace("\0", "").encode(errors="replace").decode()
    if text.isascii() or all(map(is_in_typeface, text)):
        return [(font(size, _PLAIN), text)]
    pieces = [(script, "".join(part)) for script, part in groupby(text, _script_of)]
    # Merge runs of one script that only spaces separate.
    for index in range(len(pieces) - 2, 0, -1):
        (before, left), (script, gap), (after, right) = pieces[index - 1 : index + 2]
        if script == _SPACE and before == after:
            pieces[index - 1 : index + 2] = [(before, left + gap + right), (before, ""), ("", "")]
    pieces = [(script, part) for script, part in pieces if part]
    first_letter = next((character for character in text if character.isalpha()), "a")
    if _script_of(first_letter) in _RIGHT_TO_LEFT:
        pieces.reverse()
    return [(font(size, script), part) for script, part in pieces]


@lru_cache(maxsize=48)
def font(size: int, script: str) -> pygame.font.Font:
    pygame.font.init()
    if script in (_PLAIN, _SPACE):
        return pygame.font.Font(typeface_file(), round(size * CAPITAL_HEIGHT / _OWN_CAPITAL_HEIGHT))
    face = pygame.font.Font(str(_font_file(script)), size)
    if script in _SHAPED:
        with suppress(AttributeError, pygame.error):  # only pygame-ce can write right to left
            face.set_script(_SHAPED[script])
            if script in _RIGHT_TO_LEFT:
                face.set_direction(pygame.DIRECTION_RTL)
    return face


@cache
def typeface_file() -> Path:
    """The typeface's file, or pygame's own font if its package is missing."""
    package = find_spec("font_source_sans_pro")
    if package is None or package.origin is None:
        return _BUNDLED
    return Path(package.origin).parent / "files" / "SourceSansPro-Semibold.otf"


@lru_cache(maxsize=1024)
def is_in_typeface(character: str) -> bool:
    """SDL does not say which characters a font lacks, but measures them all as the same box."""
    face = font(200, _PLAIN)
    return face.metrics(character) != face.metrics(_NO_CHARACTER)


def _script_of(character: str) -> str:
    if character == " ":
        return _SPACE
    if is_in_typeface(character):
        return _PLAIN
    word = unicodedata.name(character, "").replace("-", " ").partition(" ")[0]
    if word in _EAST_ASIAN:
        return "CJK"
    return word if word in _SHAPED or word == "ETHIOPIC" else _BROAD


@cache
def _font_file(script: str) -> Path:
    own = ("NotoSansCJK-Bold.ttc",) if script == "CJK" else (f"NotoSans{script.title()}-Bold.ttf",)
    installed = _installed_fonts()
    return next((installed[name] for name in (*own, *_BROAD_FONTS) if name in installed), _BUNDLED)


@cache
def _installed_fonts() -> dict[str, Path]:
    return {path.name: path for folder in _FONT_FOLDERS for path in Path(folder).rglob("*.tt?")}
