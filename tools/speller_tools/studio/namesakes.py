"""Signs that recordings which bear one name are of two people.

A recording says whose it is by a name alone, and does not say which speller made it. So these are
only reasons for doubt, and two people may leave none.
"""

from collections.abc import Sequence
from itertools import permutations
from pathlib import Path

from speller_runtime.storage.recordings_folder import serial_of
from speller_tools.studio.patients import Item


def doubt_about(items: Sequence[Item]) -> str:
    """Why these items of one name may be two people's, or an empty string."""
    doubt = f"The recordings of {items[0].description.person} may be of two people."
    if are_in_several_folders(items):
        return f"{doubt} They come from several folders, so say whose each folder's are."
    if pair := _numbered_out_of_order(items):
        return (
            f"{doubt} {pair[0].name} and {pair[1].name} were numbered by two spellers, or by one "
            "whose recordings were deleted or whose date was changed in between. If they are two "
            "people's, move one person's to a new patient before you train."
        )
    return ""


def are_in_several_folders(items: Sequence[Item]) -> bool:
    """Whether the recordings among them are, other than by BIDS's folder for each session."""
    recordings = (item for item in items if item.kind == "recording")
    return len({item.folder for item in recordings if not item.name.startswith("sub-")}) > 1


def _numbered_out_of_order(items: Sequence[Item]) -> tuple[Item, Item] | None:
    """Two recordings that share a serial number, or whose numbers run against their days."""
    serials = ((serial_of(Path(item.name)), item) for item in items if item.description.day)
    numbered = [(serial, item) for serial, item in serials if serial and item.kind == "recording"]
    for (serial, item), (other_serial, other) in permutations(numbered, 2):
        is_earlier = item.description.day < other.description.day
        if serial == other_serial or (is_earlier and serial > other_serial):
            return item, other
    return None
