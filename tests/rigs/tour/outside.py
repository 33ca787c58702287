"""The patient's screens for messages, the room and a computer, and a call that a phone answers."""

from speller_models.wording import Text, joined
from speller_runtime.caregiving.outside.faults import in_words
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.spelling.clock import Age, Timestamp
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.outside.mailbox import Mail, Mailbox
from speller_runtime.spelling.scene import Overlay, Remark
from tests.rigs.outside_ward import OFFER
from tests.rigs.sentences import everyday, pages_in
from tests.rigs.tour.writing import scene_of, select

# Each screen's name, and the keys that lead to it from the one before.
_STEPS = {
    "more": "more",
    "send": "send",
    "mailbox": "mailbox",
    "reply": "mail1",
    "delete": "delete-mail",
    "failed": "keep mail3",
    "room": "room",
    "computer": "computer",
    "keys": "computer-keys",
    "other-keys": "press-ctrl",
    "letters": "press-space",
    "signs": "computer-signs",
}


def outside_screens(language, name):
    """By name, each a scene of that paradigm and its overlay."""
    sentences = everyday(language)
    state = EditorState(Message(Draft(sentences[1])))
    editor = Editor(pages_in(language, name, None), state, outside=OFFER)
    states = "read", "sent", "failed", "waiting", "unread"
    text = ". ".join(sentences[2:10])[:300]
    mail = (Mail(each, "Anna", text, Timestamp(1.0), each) for each in states)
    editor.outside.show(Mailbox(tuple(mail)))
    stimulus = PRESETS[name].stimulus
    overlay = Overlay(language=language, has_mail=True)
    first = scene_of(editor, stimulus)
    screens = {}
    for step, keys in _STEPS.items():
        for key in keys.split():
            select(editor, key)
        scene = scene_of(editor, stimulus)
        screens[step] = scene, overlay
        if step == "reply" and stimulus == "flash":
            page = scene._replace(
                banner=f"Anna: {editor.pending_page}", is_page_to_read=True, tone="pressing"
            )
            screens["reply-page"] = page, overlay
    calling = overlay._replace(calling=True, remarks=(Remark("call", "", Age(2)),))
    coming = Text("{name} answered {when}: I am coming", name="Anna", when=Age(1).in_words())
    down = Text("The phone will not ring for {names}.", names="Anna")
    screens["coming"] = first, calling._replace(phone_line=coming, is_somebody_coming=True)
    screens["call-no-phone"] = first, calling._replace(phone_line=down)
    screens["no-phone"] = first, overlay._replace(notice=joined(down, in_words("unreachable")))
    return {f"{name}-outside-{step}": screen for step, screen in screens.items()}
