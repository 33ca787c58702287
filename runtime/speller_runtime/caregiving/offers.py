"""Asking whether to take what a stick holds."""

from speller_models.language.language_file import LanguageFile
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.edges import INSTALLING_SECONDS, Offer
from speller_runtime.caregiving.model_tasks import ModelTasks
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.language.phrases import Phrases, urgent_phrases
from speller_runtime.spelling.scene import Flow


class Offers:
    def __init__(self, state: DeviceState, dialogs: Dialogs, models: ModelTasks) -> None:
        self._state, self._dialogs, self._models = state, dialogs, models
        self._store = state.edges.store

    def consider(self, offer: Offer) -> Flow[None]:
        if offer.model:
            yield from self._models.offer_model("A model is on the stick", offer.model)
        elif offer.phrases:
            yield from self._phrases(offer.phrases)
        elif offer.language:
            yield from self._language(offer.language)
        elif offer.face:
            yield from self._face(offer.face)
        else:
            yield from self._dialogs.tell("A file on the stick cannot be used", offer.fault)

    def _phrases(self, offered: Phrases) -> Flow[None]:
        phrases = [phrase for topic in offered.values() for phrase in topic]
        # A wrongly guessed code page shows in the accents, so show a phrase that has some.
        example = next((phrase for phrase in phrases if not phrase.isascii()), phrases[0])
        detail = f"{len(phrases)} phrases, such as:\n{example}\n"
        detail += f"Urgent ones, which call for help: {len(urgent_phrases(offered)) or 'none'}"
        if (yield from self._dialogs.confirm("Phrases are on the stick", detail, "Use them")):
            self._store.install_phrases(offered)
            self._state.rebuild()

    def _language(self, language: LanguageFile) -> Flow[None]:
        vocabulary, dialogs = language.vocabulary, self._dialogs
        detail = f"It suggests {len(vocabulary.words):,} words, such as:\n"
        detail += ", ".join(vocabulary.commonest(6)).upper()
        if vocabulary.network:
            detail += "\nIt also follows the sense of the sentence."
        if (yield from dialogs.confirm("A language is on the stick", detail, "Use it")):
            job = self._store.install_language(language)
            yield from dialogs.wait("Installing", job, "", INSTALLING_SECONDS)
            self._state.rebuild()

    def _face(self, face: bytes) -> Flow[None]:
        in_use = self._state.paradigm.stimulus == "face"
        detail = "It will cover each lit key" + ("" if in_use else ", in the paradigm called faces")
        detail += ".\nCalibrate with it before the patient relies on it."
        if (yield from self._dialogs.confirm("A photograph is on the stick", detail, "Use it")):
            self._store.install_face(face)
