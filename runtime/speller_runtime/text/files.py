"""Text files as editors and spreadsheets save them. Every reader of text starts here."""

import codecs
import re
from pathlib import Path
from typing import TextIO

from speller_runtime.errors import InputError

_SMALL_FILE_LIMIT = 1 << 20
_LATIN = ["cp1252", "cp1250", "mac_roman"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_MISPLACED = re.compile(r"[¹³¾¥£¯\ufffd‡\u02c6‰]|\w[¿¡]|[a-z][ŽŠŸ]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def open_text(path: Path, size_limit: int, code_page: str = "") -> TextIO:
    """Open a text file in its detected encoding, or raise InputError.

    `code_page` is the one to expect, should the file not be in Unicode.
    """
    try:
        if path.stat().st_size > size_limit:
            raise InputError(
                f"{path} is larger than the limit of {size_limit >> 20:,} MB. "
                "Check that it is the right file, or split it."
            )
        if not path.is_file():  # reading a pipe could wait for ever
            raise InputError(f"{path} cannot be read: it is not a file. Check its name.")
        with path.open("rb") as file:
            head = file.read(_SMALL_FILE_LIMIT)
        return path.open(encoding=_encoding_of(head, code_page), errors="replace")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name.") from error


def read_text(path: Path, size_limit: int = _SMALL_FILE_LIMIT, code_page: str = "") -> str:
    with open_text(path, size_limit, code_page) as file:
        return file.read().rstrip("\0\x1a")


def _encoding_of(head: bytes, code_page: str) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if abs(even - odd) > len(head[:400]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head, final=len(head) < _SMALL_FILE_LIMIT)
    except UnicodeDecodeError:
        # A stray byte among many whole characters is damage, not another encoding.
        accents = re.sub(r"[\0-\x7f]", "", head.decode("utf-8", "replace"))
        if 5 * accents.count("\ufffd") > len(accents):
            return code_page if _fits(head, code_page) else _code_page_of(head)
    return "utf-8"


def _fits(head: bytes, code_page: str) -> bool:
    try:
        codecs.getincrementaldecoder(code_page)().decode(head)
    except (LookupError, UnicodeDecodeError):
        return False
    return True


def _code_page_of(head: bytes) -> str:
    """Guess the code page of text that is not Unicode, since nothing in such a file states it."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]{2,}", head) if not word.isascii()]
    n_without_latin = sum(len(word) > 2 and not re.search(rb"[A-Za-z]", word) for word in words)
    if re.search(rb"[\x80-\xff]{5}", head) or n_without_latin > 2:
        from charset_normalizer import from_bytes

        # Chinese also decodes as Korean, but with many Hanja, which modern Korean does not have.
        korean = head.decode("cp949", "replace")
        n_hanja = len(re.findall("[\u4e00-\ufaff](?<![가-힣])", korean))
        n_hangul = len(re.findall("[가-힣]", korean))
        chinese = 9 * n_hanja > n_hangul
        pages = [page for page in _OTHER_SCRIPTS if not (chinese and page == "cp949")]
        if match := from_bytes(head, cp_isolation=pages).best():
            return match.encoding
    # Accented Latin letters: take the page that puts the fewest stray symbols inside words.
    return min(
        _LATIN, key=lambda page: len(_MISPLACED.findall(b" ".join(words).decode(page, "replace")))
    )
