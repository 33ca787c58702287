"""A letter, and the simulated patient who writes it at the whole device among other needs."""

from speller_runtime.paradigms.layout import Action
from tests.rigs.desk import key_to_word

# Model-written.
LETTER = (
    "Dear Sarah, thank you for the photographs that came on Monday. I look at them every morning "
    "while the nurse gets me ready for the day. The children have grown so much since the summer, "
    "and Peter now looks just like his father. I am doing well enough here. The new chair is much "
    "better than the old one, and on dry days we sit in the garden for an hour after lunch. The "
    "doctor came last week and changed my tablets, so I sleep through most of the night. Writing "
    "is slow, but I have plenty of time and it feels good to find my own words. Would you like to "
    "come and stay with us in April? We could watch the old films together, and you could tell me "
    "all about your new job in London. Please give my love to everyone at home, and write again "
    "soon. I miss you very much."
)
_SLIP = "NEIGHBOUR"  # they write it in place of "nurse", and correct it at the end


def write_letter(ward, cut_power):
    """Return the device as it is at the end. `cut_power` gives it as it is after a restart."""
    draft = LETTER.upper().replace("NURSE", _SLIP)
    fifths = [draft[: draft.index(" ", len(draft) * n // 5)] for n in range(1, 5)]
    _open_note(ward, "new-note")
    ward.types(fifths[0])

    ward.selects("yes")
    ward.types(fifths[1])

    ward.person.text = ""
    ward.selects("put-aside")
    ward.types("OPEN THE WINDOW")
    ward.person.text = ""
    ward.selects("speak")
    _open_note(ward, "note1")
    ward.types(fifths[2])

    ward = cut_power(ward)
    ward.types(fifths[3])

    ward.person.text = ""
    ward.selects("urgent", "phrase2")
    ward.until(lambda: ward.calling)
    ward.press()
    _open_note(ward, "note1")
    ward.types(draft)

    _replace(ward, draft.index(_SLIP), "NURSE")
    ward.person.text = LETTER.upper()
    ward.selects("export", "confirm")
    ward.until(lambda: ward.scene.status.startswith("The note is on the stick"))
    return ward


def _open_note(ward, name):
    """A wrong selection may have typed into the message meanwhile, which does no harm."""
    ward.person.text = ""
    ward.selects(name)


def _replace(ward, start, word):
    ward.person.text = ""
    while not (name := key_to_word(ward.state.editor, start)).startswith("pick"):
        ward.selects(name)
    ward.selects(name, "replace")
    before = ward.message.draft.before
    while (typed := ward.message.draft.before.removeprefix(before).rstrip()) != word:
        keys = ward.state.editor.layout().keys
        offered = [key for key in keys if key.action is Action.WORD and key.argument == word]
        if not word.startswith(typed):
            ward.selects("delete")
        else:
            ward.selects(offered[0].name if offered else word[len(typed)])
    ward.selects("end")
