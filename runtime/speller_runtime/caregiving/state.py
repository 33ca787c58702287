"""The state that all flows share: the patient, their editor, the settings and the edges."""

from speller_bridge import StreamInfo
from speller_models import Model
from speller_runtime.caregiving.edges import Edges, Patient, Purpose, Unfinished
from speller_runtime.caregiving.following import Following
from speller_runtime.caregiving.reminders import Reminders
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.errors import InputError
from speller_runtime.paradigms.catalogue import Catalogue
from speller_runtime.paradigms.custom import CUSTOM
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.free_spelling import message_line
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.pages import Pages
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Line


class DeviceState:
    patient: Patient

    def __init__(
        self,
        presenter: Presenter,
        edges: Edges,
        settings: Settings,
        catalogue: Catalogue,
        patient: Patient,
    ) -> None:
        self.presenter, self.senses, self.edges = presenter, presenter.senses, edges
        self.settings, self.catalogue = settings, catalogue
        self.reminders = Reminders(self.senses, edges.alarm.remind)
        self.shutting_down = False
        self.made_do_with = ""  # the advice on an electrode that nobody mended
        # Until it has had a model, a device is being set up, and nobody relies on it.
        self.in_use = edges.store.had_a_model
        self.following = Following(edges, patient.followed)
        self._admit(patient)

    @property
    def line(self) -> Line:
        return message_line(self.editor)

    def change(self, section: str, name: str, value: object) -> None:
        self.settings = self.settings.changed(section, name, value)
        self.edges.voice.settings = self.settings.sound
        self.edges.store.change_setting(section, name, value)
        if section == "spelling":
            self.rebuild()

    def begin_scoring(
        self, purpose: Purpose, model: Model, info: StreamInfo, rule: Stopping
    ) -> None:
        """In a check a wrong key cannot be taken back, so nothing is learnt from one."""
        follower = self.following.begin(model, info, self.paradigm.timing, purpose == "spelling")
        self.edges.sessions.begin(purpose, self.patient, info, rule, self.paradigm, follower)

    def leave_unfinished(self, calibration: Unfinished | None) -> None:
        self.patient = self.patient._replace(unfinished=calibration)
        self.edges.store.keep_unfinished(calibration)

    def switch_to(self, patient: Patient) -> None:
        if patient.name.casefold() == self.patient.name.casefold():
            # These are newer than the disk's.
            message, unfinished = self.editor.message, self.patient.unfinished
            patient = patient._replace(message=message, unfinished=unfinished)
        else:
            self.reminders.silence(0)
            self.following = Following(self.edges, patient.followed)
        self.edges.store.use_patient(patient.name)
        self._admit(patient)

    def rebuild(self) -> None:
        """After the paradigm, the language or the phrases have changed."""
        self._admit(self.patient._replace(message=self.editor.message))

    def _admit(self, patient: Patient) -> None:
        self.patient = patient
        self.in_use = self.in_use or patient.model is not None
        self.notices = list(patient.notices)
        if patient.model and not patient.model.expected.usable:
            self.notices.append("The model holds no usable response. Calibrate again.")
        self.paradigm = self._choose_paradigm()
        store, vocabulary = self.edges.store, self.edges.store.vocabulary
        pages = Pages(self.paradigm.layout, store.phrases, vocabulary)
        say, background = self.edges.voice.say, self.edges.background
        self.editor = Editor(pages, patient.message, vocabulary, say, self._keep, background)
        if patient.message.calling:  # a call outlasts a power cut
            self._keep(patient.message)

    def _keep(self, message: Message) -> None:
        self.edges.alarm.call(message.calling)
        self.edges.store.keep(message)

    def _choose_paradigm(self) -> Paradigm:
        catalogue, model = self.catalogue, self.patient.model
        known = model.paradigm if model and model.paradigm in catalogue.names() else None
        trained = catalogue.find(known) if known else None
        usual = trained.name if trained and catalogue.usual != CUSTOM else catalogue.usual
        try:
            paradigm = catalogue.to_show(self.settings.spelling.paradigm or usual)
        except InputError:
            self.notices.append("The paradigm in the settings cannot work. Choose one in the menu.")
            return trained or catalogue.find("matrix")
        if model and model.paradigm and (not trained or trained.stimulus != paradigm.stimulus):
            self.notices.append("The model was made with another paradigm. Calibrate again.")
        return paradigm
