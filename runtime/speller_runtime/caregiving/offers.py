"""Asking whether to install the files on a USB stick."""

from typing import assert_never

from speller_models.language.language_file import LanguageFile
from speller_models.voice_file import VoiceFile
from speller_models.wording import Text, joined
from speller_runtime.caregiving.device_copy_tasks import offer_device
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.model_tasks import ModelTasks
from speller_runtime.caregiving.patient import PackedPatient
from speller_runtime.caregiving.patient_tasks import UNNAMED, change_to
from speller_runtime.caregiving.phrase_recordings import offer_recordings
from speller_runtime.caregiving.sound_tasks import try_voice
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.stick_offers import (
    DeviceOffer,
    FaceOffer,
    LanguageOffer,
    ModelOffer,
    Offer,
    OutsideOffer,
    PatientOffer,
    PhrasesOffer,
    PreparedOffer,
    RecordingsOffer,
    UnusableOffer,
    VoiceOffer,
)
from speller_runtime.caregiving.stores import INSTALLING_SECONDS
from speller_runtime.caregiving.voices import is_anothers
from speller_runtime.language.phrases import Phrases, is_built_in, sentences_in, urgent_phrases
from speller_runtime.spelling.scene import Flow

_USE = Text("Use it")
_INSTALLING = Text("Installing")
_UNUSABLE = Text("A file on the stick cannot be used")
_ANOTHERS_PHRASES = Text(
    "phrases.txt was copied from another patient. Change to them and put the stick in again, or "
    "delete the file's first line."
)
_ANOTHERS_VOICE = Text("The voice was prepared for another patient.")
# Translators: give the heading that your phrases.txt has.
_NONE_URGENT = Text("None calls for help. Put the urgent ones under a line that reads [Urgent].")


class Offers:
    """Asks the caregiver about each thing on a stick, and installs what they accept."""

    def __init__(self, state: DeviceState, dialogs: Dialogs, models: ModelTasks) -> None:
        self._state = state
        self._dialogs = dialogs
        self._models = models
        self._stores = state.edges.stores

    def consider(self, offer: Offer) -> Flow[None]:
        match offer:
            case ModelOffer(model):
                yield from self._models.offer_model(Text("A model is on the stick"), model)
            case PatientOffer(patient):
                yield from self._patient(patient)
            case DeviceOffer():
                yield from offer_device(self._state, self._dialogs, offer)
            case PhrasesOffer(phrases, owner_id):
                if owner_id in ("", *self._state.owner_ids):
                    yield from self._phrases(phrases)
                else:
                    yield from self._dialogs.tell(_UNUSABLE, _ANOTHERS_PHRASES)
            case RecordingsOffer(files):
                yield from offer_recordings(self._state, self._dialogs, files)
            case LanguageOffer(language):
                yield from self._language(language)
            case VoiceOffer(voice):
                if is_anothers(voice.path.name, self._state.owner_ids):
                    yield from self._dialogs.tell(_UNUSABLE, _ANOTHERS_VOICE)
                else:
                    yield from self._voice(voice)
            case FaceOffer(face):
                yield from self._face(face)
            case OutsideOffer(settings):
                from speller_runtime.caregiving.outside_setup.file_tasks import offer_file

                yield from offer_file(self._state, self._dialogs, settings)
            case PreparedOffer(owner_id, prepared):
                # An earlier offer may have changed the patient. This one returns when they do.
                if owner_id in self._state.owner_ids:
                    yield from self.consider(prepared)
            case UnusableOffer(fault):
                yield from self._dialogs.tell(_UNUSABLE, fault)
            case _:
                assert_never(offer)

    def _patient(self, packed: PackedPatient) -> Flow[None]:
        dialogs = self._dialogs
        name = packed.name or UNNAMED
        detail = Text("It holds the models, messages and settings of {name}.", name=name)
        if (yield from dialogs.confirm(Text("A patient is on the stick"), detail, Text("Install"))):
            patient = yield from dialogs.wait(_INSTALLING, self._stores.patients.unpack(packed))
            yield from change_to(self._state, dialogs, patient, asks=True)

    def _phrases(self, offered: Phrases) -> Flow[None]:
        state = self._state
        phrases = sentences_in(offered)
        # A wrongly guessed code page shows in the accents, so show a phrase that has some.
        example = next((phrase for phrase in phrases if not phrase.isascii()), phrases[0])
        n_urgent = len(urgent_phrases(offered))
        n_lost = len({*sentences_in(self._stores.phrases.in_use)} - {*phrases})
        name = state.patient.name or UNNAMED
        detail = joined(
            Text("Phrases for {name} ({n}), such as:", n=len(phrases), name=name),
            example,
            Text("Urgent ones, which call for help: {n}", n=n_urgent) if n_urgent else _NONE_URGENT,
            Text("Phrases that this deletes, with any recordings: {n}", n=n_lost) if n_lost else "",
            between="\n",
        )
        title = Text("Phrases are on the stick")
        if (yield from self._dialogs.confirm(title, detail, Text("Use them"))):
            state.keep_phrases(None if is_built_in(offered) else offered)

    def _language(self, language: LanguageFile) -> Flow[None]:
        vocabulary = language.vocabulary
        dialogs = self._dialogs
        detail = joined(
            Text("It suggests {n} words, such as:", n=len(vocabulary.words)),
            vocabulary.case.upper(", ".join(vocabulary.commonest(6))),
            Text("It also follows the sense of the sentence.") if vocabulary.network else "",
            between="\n",
        )
        if (yield from dialogs.confirm(Text("A language is on the stick"), detail, _USE)):
            job = self._stores.language.install(language)
            name = yield from dialogs.wait(_INSTALLING, job, "", INSTALLING_SECONDS)
            self._state.choose_language(name)

    def _voice(self, offered: VoiceFile) -> Flow[None]:
        state = self._state
        dialogs = self._dialogs
        detail = Text("It is called {name}.", name=offered.name)
        if offered.language != state.language.code:
            detail = joined(detail, Text("It is made for another language than the speller's."))
        if (yield from dialogs.confirm(Text("A voice is on the stick"), detail, _USE)):
            job = self._stores.voices.install(offered)
            advice = Text("Leave the stick in.")
            spoke = False
            try:
                voice = yield from dialogs.wait(_INSTALLING, job, advice, INSTALLING_SECONDS)
                yield from try_voice(state, dialogs, voice.path.name)
                spoke = True
            finally:
                self._stores.voices.end_trial(spoke)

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
            self._stores.face.install(face)
