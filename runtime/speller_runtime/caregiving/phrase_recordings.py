"""Giving phrases the patient's own voice, from the sound files on a stick."""

from collections.abc import Sequence

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs
from speller_runtime.caregiving.patient_tasks import UNNAMED
from speller_runtime.caregiving.phrase_names import named_as_phrases
from speller_runtime.caregiving.phrase_tasks import HEAR_IT, PhraseEditing
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.errors import InputError
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.names import composed

# Translators: sound recordings, of phrases in the patient's own voice.
_TITLE = Text("Voice recordings are on the stick")
_INSTALLING = Text("Installing")
_LEAVE_IT_IN = Text("Leave the stick in.")


def offer_recordings(
    state: DeviceState, dialogs: Dialogs, files: Sequence[SoundFile]
) -> Flow[None]:
    """Ask once. Then install those that are named as phrases, and list the others to be heard."""
    named = named_as_phrases(files, state.sentences)
    others = [file for file in files if not (file.is_long or file in named.values())]
    if not (named or others):
        return
    detail = joined(
        Text("Are they in the voice of {name}?", name=state.patient.name or UNNAMED),
        Text("Named as a phrase: {n}", n=len(named)) if named else "",
        Text("To hear, and choose a phrase for: {n}", n=len(others)) if others else "",
        between="\n",
    )
    if not (yield from dialogs.confirm(_TITLE, detail, Text("Use them"))):
        return
    recordings = _Recordings(state, dialogs)
    if named:
        yield from recordings.install(named)
    yield from recordings.go_through(others)


class _Recordings:
    """Decodes sound files, each only when it is wanted, and saves them for their phrases."""

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs
        self._store = state.edges.stores.phrases

    def install(self, named: dict[str, SoundFile]) -> Flow[None]:
        """Install all that can be. Only the first fault is told, as they may all have one cause."""
        faults = []
        for phrase, file in named.items():
            try:
                wav = yield from self._decode(file)
            except InputError as error:
                faults.append(str(error))
            else:
                yield from self._save(phrase, wav, file)
        title = Text(
            "Recordings installed: {n} of {all}", n=len(named) - len(faults), all=len(named)
        )
        yield from self._dialogs.tell(title, faults[0] if faults else "")

    def go_through(self, files: list[SoundFile]) -> Flow[None]:
        """Let the caregiver hear one file after another, until each has a phrase or they leave."""
        while files:
            labels = [composed(file.path.stem) for file in files]
            chosen = yield from self._dialogs.pick(Text("Hear which recording?"), labels)
            if chosen is None:
                return
            try:
                wav = yield from self._decode(files[chosen])
            except InputError as error:
                yield from self._dialogs.tell(Text("That did not work"), str(error))
                del files[chosen]
                continue
            if phrase := (yield from self._ask_for_phrase(labels[chosen], wav)):
                yield from self._save(phrase, wav, files.pop(chosen))

    def _ask_for_phrase(self, title: str, wav: bytes) -> Flow[str | None]:
        """Play a recording, and return the phrase that the caregiver chooses or adds for it."""
        dialogs = self._dialogs
        editing = PhraseEditing(self._state, dialogs)
        buttons = BACK, HEAR_IT, Text("Choose its phrase")
        try:
            preview = yield from dialogs.wait(Text("One moment"), self._store.keep_preview(wav))
            self._state.play(preview)
            while chosen := (yield from dialogs.ask(title, buttons, Text("What does it say?"))):
                if buttons[chosen] is HEAR_IT:
                    self._state.play(preview)
                elif phrase := (yield from editing.choose_phrase()):
                    return phrase
            return None
        finally:
            self._state.edges.voice.stop()
            self._store.remove_preview()

    def _decode(self, file: SoundFile) -> Flow[bytes]:
        job = self._state.edges.transfers.read_sound(file.path)
        return self._dialogs.wait(_INSTALLING, job, _LEAVE_IT_IN)

    def _save(self, phrase: str, wav: bytes, file: SoundFile) -> Flow[None]:
        job = self._store.add_recording(phrase, wav, file)
        yield from self._dialogs.wait(_INSTALLING, job, _LEAVE_IT_IN)
