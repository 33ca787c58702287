"""The keys of the page that works the room's lights, television, radio and fans."""

from collections.abc import Sequence

from speller_models.wording import Text
from speller_runtime.paradigms.keys import page_key
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.settings.outside import RoomAction

ROOM = "room"
# Translators: a key that leads to the keys for the light, the television and the like.
TO_ROOM = page_key(ROOM, Text("room"))


def room_keys(actions: Sequence[RoomAction]) -> list[Key]:
    return [
        Key(f"room-{action.command}{index + 1}", label_of(action), Action.OPERATE, str(index))
        for index, action in enumerate(actions)
    ]


def label_of(action: RoomAction) -> Text:
    name = action.name
    return {
        # Translators: this key and the next five work an appliance, such as "Lamp" or "Radio".
        "on": Text("{name} on", name=name),
        "off": Text("{name} off", name=name),
        "louder": Text("{name} louder", name=name),
        "quieter": Text("{name} quieter", name=name),
        "play": Text("{name} play", name=name),
        "pause": Text("{name} pause", name=name),
    }[action.command]
