"""People's names, which keyboards and file systems spell in different ways."""

import unicodedata

_LONGEST_IN_A_FILE_NAME = 40  # characters


def composed(name: str) -> str:
    """The name with single spaces, and with each accent joined to its letter (NFC)."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def name_key(name: str) -> str:
    """What two spellings of one name share, whatever their case, spaces and Unicode form."""
    return composed(unicodedata.normalize("NFD", name).casefold())


def in_a_file_name(name: str) -> str:
    """A name in any script, with a hyphen for all that a stick's file system might refuse."""
    kept = (each if unicodedata.category(each)[0] in "LMN" else " " for each in composed(name))
    return "-".join("".join(kept).split())[:_LONGEST_IN_A_FILE_NAME]
