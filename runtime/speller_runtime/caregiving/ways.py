"""A patient's ways of spelling: the model for each, and the keys that change between them."""

from typing import NamedTuple

from speller_models import Model
from speller_models.wording import Text
from speller_runtime.caregiving.patient import Patient
from speller_runtime.errors import InputError
from speller_runtime.paradigms.catalogue import Catalogue
from speller_runtime.paradigms.custom import CUSTOM
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.settings.sections import Settings, SwitchUse
from speller_runtime.spelling.switch_input import TYPING_USES

# Translators: keys by which the patient chooses how to spell.
_WITH_SWITCH: dict[SwitchUse, Text] = {
    "scanning": Text("switch: row by row"),
    "inferred": Text("switch: press when lit"),
    "with-eeg": Text("switch and cap"),
}
_WITH_CAP = {
    "matrix": Text("cap: all letters"),
    "rsvp": Text("cap: one at a time"),
    "flip": Text("cap: turning boxes"),
    "keypad-rowcol": Text("cap: large keys"),
    "yes-no": Text("cap: yes or no"),
    "yes-no-centre": Text("cap: yes or no in the middle"),
    "listening": Text("cap: by ear"),
}
_CONFIRMING_SECONDS = 180.0
Change = tuple[str, str, str]  # a setting's section, its name and its value


class Way(NamedTuple):
    """A way of spelling that the patient can go over to."""

    key: Key
    changes: tuple[Change, ...]


class UnconfirmedWay(NamedTuple):
    """A change of way that is taken back unless the patient soon selects keys in the new one.

    Otherwise a way that fails them would leave them no way to go back.
    """

    changes: tuple[Change, ...]
    changes_back: tuple[Change, ...]
    ends: float  # on the frames' clock
    n_to_come: int = 3  # selections, with the one that made the change

    @classmethod
    def begun(cls, way: Way, before: Settings, now: float) -> "UnconfirmedWay":
        changes_back = tuple(
            (section, name, getattr(getattr(before, section), name))
            for section, name, _ in way.changes
        )
        return cls(way.changes, changes_back, now + _CONFIRMING_SECONDS)


def with_model_for(patient: Patient, paradigm: str, catalogue: Catalogue) -> Patient:
    """The patient, with the newest of their models that suits this paradigm in use.

    That is one made for it, or else one for the same stimulus, or else simply the newest.
    """
    if not any(patient.model is each for each in patient.models):  # a flag has named it
        return patient
    stimulus = _stimulus_of(paradigm, catalogue)
    own = [each for each in patient.models if _is_for(each, paradigm)]
    alike = [each for each in patient.models if _stimulus_of(each.paradigm, catalogue) == stimulus]
    model, *earlier = (own or alike or patient.models) if stimulus else patient.models
    earlier = earlier or [each for each in patient.models if each is not model]
    return patient._replace(model=model, earlier_model=next(iter(earlier), None))


def paradigm_for(
    model: Model | None, settings: Settings, catalogue: Catalogue
) -> tuple[Paradigm, list[Text]]:
    """The paradigm that the settings name, or else the model's, and a notice of any mismatch."""
    known = model.paradigm if model and model.paradigm in catalogue.names() else None
    trained = catalogue.find(known) if known else None
    usual = trained.name if trained and catalogue.usual != CUSTOM else catalogue.usual
    try:
        paradigm = catalogue.to_show(settings.spelling.paradigm or usual)
    except InputError:
        notice = Text("The way of spelling in the settings cannot work. Choose one in the menu.")
        return trained or catalogue.find("matrix"), [notice]
    if model and model.paradigm and (not trained or trained.stimulus != paradigm.stimulus):
        return paradigm, [Text("The model was made with another way of spelling. Calibrate again.")]
    return paradigm, []


def has_model_for(patient: Patient, paradigm: str, catalogue: Catalogue) -> bool:
    """Whether one of their models was made with this paradigm's stimulus."""
    stimulus = _stimulus_of(paradigm, catalogue)
    return any(_stimulus_of(each.paradigm, catalogue) == stimulus for each in patient.models)


def ways_of(patient: Patient, settings: Settings, catalogue: Catalogue, shown: str) -> list[Way]:
    """The ways that the patient has, with `shown` for the paradigm in use. Empty if only one."""
    switch = settings.switch
    usable = [model for model in patient.models if model.expected.usable]
    ways = []
    if switch.is_set_up and switch.use != "call":
        uses = [use for use in _WITH_SWITCH if usable or use != "with-eeg"]
        ways += [_way(use, _WITH_SWITCH[use], ("switch", "use", use)) for use in uses]
    types = switch.is_set_up and switch.use in TYPING_USES
    without_typing = [("switch", "use", "undo")] if types else []
    # Twins share a model, and the one in use stands for both.
    names = {calibrated_as(model.paradigm or shown) for model in usable}
    for name in sorted(filter(None, names)):
        if _stimulus_of(name, catalogue):
            change = "spelling", "paradigm", shown if calibrated_as(shown) == name else name
            ways.append(_way(name, _WITH_CAP.get(name, name), change, *without_typing))
    return ways if len(ways) > 1 else []


def _way(name: str, label: str, *changes: Change) -> Way:
    return Way(Key(f"way-{name}", label, Action.CHANGE_WAY, name), changes)


def _is_for(model: Model, paradigm: str) -> bool:
    """A model from another program's recording names no paradigm, and serves for any."""
    return model.paradigm is None or calibrated_as(model.paradigm) == calibrated_as(paradigm)


def _stimulus_of(paradigm: str | None, catalogue: Catalogue) -> str | None:
    """None unless the paradigm can be shown on this device."""
    try:
        return catalogue.to_show(paradigm).stimulus if paradigm else None
    except InputError:
        return None
