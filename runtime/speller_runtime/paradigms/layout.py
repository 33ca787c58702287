"""Keys, and where they sit."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, lru_cache


class Action(Enum):
    """What selecting a key does."""

    TYPE = auto()  # add the key's argument to the message
    WORD = auto()  # complete the word being typed to the argument
    SAY = auto()  # speak the argument, leaving the message alone
    PAGE = auto()  # go to the page that the argument names
    DELETE = auto()
    DELETE_WORD = auto()
    MOVE = auto()  # the cursor: left, right, home, end, or to so many characters from the start
    CUT = auto()  # the characters that the argument gives as start:end, and leave the cursor there
    SHIFT = auto()
    CAPS = auto()
    UNDO = auto()
    CLEAR = auto()
    SPEAK = auto()
    CHIME = auto()  # and say the argument, now and then, until somebody comes
    KEEP = auto()  # the argument as one of the patient's own phrases
    OPEN_NOTE = auto()  # the one that the argument numbers. With 0, go back to the conversation
    READ_ALOUD = auto()  # the open note
    READ_PAGE = auto()  # the part of the open note that the argument gives as start:end
    EXPORT_NOTE = auto()
    DELETE_NOTE = auto()
    HELP = auto()  # call, with the argument as the reason
    STOP_CALL = auto()
    STOP_VOICE = auto()
    HIDE_DRAFT = auto()  # or show it again
    PICK = auto()  # the entry of the history that the argument is, to be asked whether to delete it
    FORGET = auto()  # delete that entry
    ADJUST = auto()  # the setting that the argument names, a step up or down
    CHANGE_WAY = auto()  # to the way of spelling that the argument names
    SEND = auto()  # the text, to the contact that the argument names
    SEND_AGAIN = auto()  # the message that has failed, whose id the argument is
    READ_MAIL = auto()  # the page of it that the argument gives as id:page
    DELETE_MAIL = auto()  # the one that was read last
    OPERATE = auto()  # an appliance, by the room's action that the argument numbers
    TYPE_OUT = auto()  # the text, on a computer
    PRESS = auto()  # the computer's key that the argument names
    STOP_TYPING = auto()


@dataclass(frozen=True)
class Key:
    """One thing that the patient can select: its label, and what it does."""

    name: str  # as recordings list it: no spaces, and nothing that the patient wrote
    label: str
    action: Action
    argument: str = ""
    leads_to: str = ""  # the page that comes next, if not the usual one
    letters: str = ""  # for a key that opens a group, the letters in it
    short: str = ""  # flashed in place of a label that is too long to read in one flash
    members: tuple["Key", ...] = ()  # for a key that opens a branch of a tree, the keys in it


GAP = Key("", "", Action.PAGE)  # an empty cell of a row, which keeps the other keys in their places


@dataclass(frozen=True)
class Layout:
    """A page of keys, in rows."""

    name: str
    rows: tuple[tuple[Key, ...], ...]
    heights: tuple[int, ...] = ()  # of the rows, relative; empty if all are alike
    word_slots: tuple[str, ...] = ()  # names of the keys that suggested words replace

    @cached_property
    def keys(self) -> tuple[Key, ...]:
        """All the keys, row by row. Codes and scenes refer to a key by its index here."""
        return tuple(key for row in self.rows for key in row if key is not GAP)

    @cached_property
    def cells(self) -> tuple[tuple[int, int], ...]:
        """Each key's row and column."""
        return tuple(
            (r, c) for r, row in enumerate(self.rows) for c, key in enumerate(row) if key is not GAP
        )

    @cached_property
    def beside(self) -> tuple[frozenset[int], ...]:
        """For each key, those next to it in its row and its column."""
        return _beside(self.cells)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(key.name for key in self.keys)

    def with_keys(self, substitutes: dict[str, Key]) -> "Layout":
        """A copy in which each key named in `substitutes` is replaced."""
        rows = tuple(tuple(substitutes.get(key.name, key) for key in row) for row in self.rows)
        return replace(self, rows=rows)


@lru_cache(maxsize=16)  # each new set of words makes a new layout with the same cells
def _beside(cells: tuple[tuple[int, int], ...]) -> tuple[frozenset[int], ...]:
    return tuple(
        frozenset(key for key, (r, c) in enumerate(cells) if abs(r - row) + abs(c - column) == 1)
        for row, column in cells
    )
