"""The patient's first word. It is real spelling, but each key is pointed out beforehand."""

from speller_models.wording import Text
from speller_runtime.caregiving.cued_runs import stoppable
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.paradigms.keys import MAIN_PAGE, NAMED
from speller_runtime.spelling import routes
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.scene import Flow, Notice, only_while

# Translators: the patient's first word. Give a greeting of at most six letters, in capitals.
_WORD = Text("HI")
_EXPLAINING_SECONDS = 9.0
_PRAISE_SECONDS = 6.0
_SPARE_TRIES = 8
_ADVICE = Text(
    "Let the patient rest, and try First word under Patient in the menu. If it stays hard, "
    "calibrate again."
)


def first_word(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Guide the patient through saying one word, and then praise them or advise the caregiver."""
    if state.patient.model is None:
        raise InputError(Text("There is no model for this patient yet. Calibrate to make one."))
    if (yield from stoppable(state, _spell_with_cues(state))):
        detail = Text(
            "Now spell whatever you like. Yes, no and the phrases are under “{more}”.",
            more=NAMED["more"].label,
        )
        if state.senses.by_ear:
            detail = Text(
                "The phrases and the letters are under “{more}”.", more=NAMED["more"].label
            )
        yield from stoppable(state, _announce(state, Text("Well done"), detail, _PRAISE_SECONDS))
    else:
        yield from dialogs.tell(Text("That was not easy"), _ADVICE)


def _spell_with_cues(state: DeviceState) -> Flow[bool]:
    """Cue the keys of the first word, and return whether the patient spoke or called for help.

    If they have begun a message, or the word cannot be typed directly, the cued key is "yes".
    """
    model = state.patient.model
    editor = state.editor
    rule = state.settings.spelling.rule()
    assert model
    word = state.language.of(_WORD)
    spells = not (editor.message.draft.text or editor.pages.spells_on_letters_page)
    spells = spells and all(map(editor.pages.can_type, word))
    word = word.lower() if editor.pages.has_cases else word

    def cue() -> int | None:
        if not spells:
            return routes.towards_key(editor, "yes")
        if routes.progress(editor, word) < len(word):
            return routes.towards_text(editor, word, by_words=False)
        return routes.towards_key(editor, "speak")

    state.carry_out(editor.go_to(MAIN_PAGE))
    if cue() is None:  # a layout with no way to speak
        return True
    check = ElectrodeCheck(state, model)
    yield from check.until_fit()
    assert state.senses.signal.info
    decoder = state.begin_scoring("spelling", model, state.senses.signal.info, rule)
    detail = Text(
        "Now you will say {word}. Attend to the key shown in yellow, and count each time that it "
        "shows, until it turns green.",
        word=word if spells else NAMED["yes"].label,
    )
    if state.senses.by_ear:
        detail = Text(
            "Now you will say {word}. Count the word that you are told.", word=NAMED["yes"].label
        )
    yield from _announce(state, Text("A first word"), detail, _EXPLAINING_SECONDS)
    spelling = FreeSpelling(state.presenter, state.paradigm, decoder, rule, editor, state.carry_out)
    for _ in range(2 * len(word) + _SPARE_TRIES):
        if not check.usable():
            yield from check.until_fit()
        yield from only_while(check.usable, spelling.select(cue, teaching=True))
        if editor.pending_banner or editor.calling:
            yield from spelling.show_the_room()
            return True
    return False


def _announce(state: DeviceState, title: str, detail: str, seconds: float) -> Flow[None]:
    if not state.editor.calling:
        state.edges.voice.say(detail)
        yield from state.presenter.hold(Notice(title, detail, state.line), seconds)
