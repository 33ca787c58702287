"""The line under the keys: how to select, a page's question, or that the patient is typing."""

from typing import Literal

from speller_models.wording import Text, joined
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.spelling.editor import SILENT_MINUTES, Editor
from speller_runtime.spelling.pages import SILENCING, WAKING
from speller_runtime.spelling.switch_input import CANCEL, SwitchInput

USUAL = Text("Attend to a key, and count each time it shows.")
_LISTEN = Text("Count the word that you mean, each time that you hear it.")
_SILENCE = Text("The words will stop for {minutes} minutes.", minutes=SILENT_MINUTES)
_CANNOT_CALL = Text("You cannot call for help meanwhile. The room will be told of that.")
CAN_CALL_BY_SWITCH = Text("You can still call with your switch.")
_TYPING = Text("Please wait. I am still typing.")
_WRITING = Text("I am writing a note.")


class StatusLine:
    """Words the line for each selection. `question` is a caregiver's, while it is answered."""

    def __init__(self, editor: Editor, switch: SwitchInput | None, by_ear: bool) -> None:
        self._editor = editor
        self._switch = switch
        self._by_ear = by_ear
        self._last_instruction = ""
        self.question = ""

    def words(
        self, scans: bool, is_active: bool
    ) -> tuple[str, Literal["plain", "typing", "pressing"]]:
        """The line and its tone. `is_active` says that the patient has lately been selecting."""
        editor = self._editor
        if prompt := self.prompt:
            is_pressing = editor.offers_call or self._wakes_by_presses()
            return prompt, "pressing" if is_pressing else "plain"
        instruction = self.instruction(scans)
        is_news = instruction != self._last_instruction
        self._last_instruction = instruction
        has_begun = editor.message.draft.text or editor.page not in (MAIN_PAGE, "yes-no")
        if has_begun and is_active and not is_news:
            return _WRITING if editor.state.notebook.open_note else _TYPING, "typing"
        return instruction, "plain"

    def instruction(self, scans: bool) -> str:
        """How to select a key."""
        switch = self._switch
        if switch and switch.types:
            return switch.instruction_for(scans)
        if switch and switch.use == "undo" and self._by_ear:
            return joined(_LISTEN, CANCEL)
        return _LISTEN if self._by_ear else USUAL

    @property
    def prompt(self) -> str:
        """What the patient is told or asked on this page, if anything."""
        editor = self._editor
        if self._wakes_by_presses():
            label = next(key.label for key in editor.layout().keys if key.argument == MAIN_PAGE)
            return Text("To go on, press each time that “{key}” comes.", key=label)
        if editor.page == SILENCING:
            can_call = self._switch and self._switch.rests_without_stimuli
            return joined(_SILENCE, CAN_CALL_BY_SWITCH if can_call else _CANNOT_CALL)
        return self.question or editor.prompt

    def cue(self, label: str) -> str:
        """The instruction for a cued key. That checks the EEG, so it asks for no presses."""
        if not (self._switch and self._switch.types):
            return Text("Attend to {key}, and count each time it shows.", key=label)
        self._last_instruction = ""  # so that they are told afterwards to press again
        return Text("Attend to {key} without pressing, and count each time it shows.", key=label)

    def _wakes_by_presses(self) -> bool:
        return self._editor.page == WAKING and bool(self._switch and self._switch.asks_for_presses)
