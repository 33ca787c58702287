"""People's names, which keyboards and file systems spell in different ways."""

import unicodedata


def composed(name: str) -> str:
    """The name with single spaces, and with each accent joined to its letter (NFC)."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def name_key(name: str) -> str:
    """What two spellings of one name share, whatever their case, spaces and Unicode form."""
    return composed(unicodedata.normalize("NFD", name).casefold())
