"""Flashing keys only to measure the screen. Nothing is scored, and nothing is selected."""

from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.paradigm import SPOKEN, WHOLE_SCREEN, Paradigm
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.spelling.flash_plans import coded
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.trial import Trial
from speller_runtime.text.languages import ENGLISH, Language


def paradigm_to_measure(paradigm: Paradigm, language: Language = ENGLISH) -> Paradigm:
    """The paradigm itself, or else the matrix if it draws nothing or risks seizures."""
    if paradigm.stimulus in (SPOKEN, WHOLE_SCREEN):
        return localised(PRESETS["matrix"], language)
    return paradigm


def flash_unscored(presenter: Presenter, paradigm: Paradigm, rest: Keyboard) -> Flow[object]:
    """Flash the keys of `rest` as in spelling, until the flow is closed."""
    layout = paradigm.layout
    trial = Trial(0, paradigm.name, layout, uses_eeg=False)
    steps = coded(paradigm.code(layout, presenter.rng), paradigm.timing.burst)
    return presenter.run(trial, steps, paradigm.timing, rest)
