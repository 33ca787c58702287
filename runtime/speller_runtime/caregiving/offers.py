"""Asking whether to take what a stick holds."""

from speller_models.language.language_file import LanguageFile
from speller_models.voice_file import VoiceFile
from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.edges import INSTALLING_SECONDS, Offer, PackedPatient
from speller_runtime.caregiving.model_tasks import ModelTasks
from speller_runtime.caregiving.patient_tasks import UNNAMED, change_to
from speller_runtime.caregiving.sound_tasks import try_voice
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import Phrases, urgent_phrases
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.languages import in_capitals

_USE, _INSTALLING = Text("Use it"), Text("Installing")


class Offers:
    def __init__(self, state: DeviceState, dialogs: Dialogs, models: ModelTasks) -> None:
        self._state, self._dialogs, self._models = state, dialogs, models
        self._store = state.edges.store

    def consider(self, offer: Offer) -> Flow[None]:
        if offer.model:
            yield from self._models.offer_model(Text("A model is on the stick"), offer.model)
        elif offer.patient:
            yield from self._patient(offer.patient)
        elif offer.phrases:
            yield from self._phrases(offer.phrases)
        elif offer.language:
            yield from self._language(offer.language)
        elif offer.voice:
            yield from self._voice(offer.voice)
        elif offer.face:
            yield from self._face(offer.face)
        else:
            yield from self._dialogs.tell(Text("A file on the stick cannot be used"), offer.fault)

    def _patient(self, packed: PackedPatient) -> Flow[None]:
        dialogs, name = self._dialogs, packed.name or UNNAMED
        detail = Text("It holds the models, messages and settings of {name}.", name=name)
        if (yield from dialogs.confirm(Text("A patient is on the stick"), detail, Text("Install"))):
            patient = yield from dialogs.wait(_INSTALLING, self._store.unpack_patient(packed))
            yield from change_to(self._state, dialogs, patient, asks=True)

    def _phrases(self, offered: Phrases) -> Flow[None]:
        phrases = [phrase for topic in offered.values() for phrase in topic]
        # A wrongly guessed code page shows in the accents, so show a phrase that has some.
        example = next((phrase for phrase in phrases if not phrase.isascii()), phrases[0])
        detail = joined(
            Text("{n} phrases, such as:", n=len(phrases)),
            example,
            Text("Urgent ones, which call for help: {n}", n=len(urgent_phrases(offered))),
            between="\n",
        )
        title = Text("Phrases are on the stick")
        if (yield from self._dialogs.confirm(title, detail, Text("Use them"))):
            self._store.install_phrases(offered)

    def _language(self, language: LanguageFile) -> Flow[None]:
        vocabulary, dialogs = language.vocabulary, self._dialogs
        detail = joined(
            Text("It suggests {n} words, such as:", n=len(vocabulary.words)),
            in_capitals(", ".join(vocabulary.commonest(6))),
            Text("It also follows the sense of the sentence.") if vocabulary.network else "",
            between="\n",
        )
        if (yield from dialogs.confirm(Text("A language is on the stick"), detail, _USE)):
            job = self._store.install_language(language)
            name = yield from dialogs.wait(_INSTALLING, job, "", INSTALLING_SECONDS)
            self._state.choose_language(name)

    def _voice(self, offered: VoiceFile) -> Flow[None]:
        state, dialogs = self._state, self._dialogs
        detail = Text("It is called {name}.", name=offered.name)
        if offered.language != state.language.code:
            detail = joined(detail, Text("It is made for another language than the speller's."))
        if (yield from dialogs.confirm(Text("A voice is on the stick"), detail, _USE)):
            job, patience = self._store.install_voice(offered), INSTALLING_SECONDS
            voice = yield from dialogs.wait(_INSTALLING, job, Text("Leave the stick in."), patience)
            try:
                yield from try_voice(state, dialogs, voice.path.name)
            except InputError:
                self._store.remove_voice(voice)
                raise

    def _face(self, face: bytes) -> Flow[None]:
        in_use = self._state.paradigm.stimulus == "face"
        # Translators: leave the name "faces" as it is.
        elsewhere = Text("It will cover each lit key, in the way of spelling called faces.")
        detail = joined(
            Text("It will cover each lit key.") if in_use else elsewhere,
            Text("Calibrate with it before the patient relies on it."),
            between="\n",
        )
        if (yield from self._dialogs.confirm(Text("A photograph is on the stick"), detail, _USE)):
            self._store.install_face(face)
