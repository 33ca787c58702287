"""A simulated person types, with simulated EEG or with a real person's scores."""

import math
import os
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import cast

from speller_models import Model
from speller_runtime.errors import InputError
from speller_runtime.language.word_lists import open_language
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.settings.file import load_settings
from speller_runtime.settings.sections import Settings, SwitchUse
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.hand import CONTROLS
from speller_runtime.simulation.person import Habits
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.simulation.typist import SimulatedTypist, Simulation
from speller_runtime.spelling.switch_input import TYPING_USES, WITHOUT_EEG
from speller_runtime.text.arguments import check_choice, check_number, check_type
from speller_runtime.text.console import tell
from speller_runtime.training.fingerprints import was_trained_on
from speller_runtime.training.simulated import simulated_model
from speller_tools.interface.arguments import recordings_in


def simulate(
    text: str,
    *,
    paradigm: str | None = None,
    language: str | os.PathLike[str] | None = None,
    seed: int = 0,
    strength: float = 1.0,
    data: str | os.PathLike[str] | None = None,
    like: Recording | Iterable[Recording] | None = None,
    model: Model | None = None,
    reading: float = Habits().reading,
    overlook: float = Habits().overlooking,
    switch: str | None = None,
    control: str | None = None,
) -> Simulation:
    """Time a simulated person who types `text` and corrects their errors. It takes seconds.

    `strength` scales their response. The settings are the defaults (the matrix, in English), or
    those in the folder `data`; `paradigm` and `language`, which may be "none", override them.
    With `like` and `model`, each flash gets a real score from those recordings under that model,
    and the paradigm is by default the model's.
    The person takes about `reading` seconds to find each key, and misses the suggested words with
    a chance of `overlook`.
    With `switch`, which is "scanning", "inferred" or "with-eeg", they press a switch. Their
    `control` of it is "steady", "typical" (the default) or "weak"; all three are made up.
    """
    check_type("text", text, str, "text")
    check_type("data", data, str | os.PathLike | None, "a folder's name")
    check_type("seed", seed, Integral, "a whole number")
    check_type("model", model, Model | None, "from train_model or load_model")
    check_number("--seed", seed, int, 0, math.inf)
    limits = ("strength", strength, 100), ("reading", reading, 60), ("overlook", overlook, 1)
    for name, value, most in limits:
        check_type(name, value, Real, "a number")
        check_number(f"--{name}", value, float, 0, most)
    check_choice("--switch", switch, TYPING_USES)
    check_choice("--control", control, list(CONTROLS))
    if control and not switch:
        raise InputError("--control is the person's control of a switch. Give --switch as well.")
    if switch in WITHOUT_EEG and (like is not None or model is not None):
        raise InputError(f"--switch {switch} uses no EEG. Leave out --like and --model.")
    if (like is None) != (model is None):
        raise InputError("Give --like and --model together: recordings, and a model to score them.")
    if data is not None and not Path(data).is_dir():
        raise InputError(f"There is no folder {data}. Give one that holds a settings.toml.")
    settings = Settings() if data is None else load_settings(Path(data, "settings.toml"))
    settings = settings.overridden(None, str(paradigm or ""), str(language or ""))
    folder = Path(data or "")
    seed = int(seed)
    if like is not None and model:
        brain = ResampledBrain(_bank_of(model, recordings_in(like)), seed, strength)
        catalogue = settings.catalogue(folder)
        own = model.paradigm if catalogue.usual != "custom" else None  # as the device chooses
        shown = catalogue.find(settings.spelling.paradigm or own or "")
        vocabulary = open_language(settings.spelling.language, folder)
        typist = SimulatedTypist(
            shown, model, brain, seed, vocabulary, settings.spelling, settings.language
        )
    elif switch in WITHOUT_EEG:
        shown = settings.catalogue(folder).find(settings.spelling.paradigm)
        vocabulary = open_language(settings.spelling.language, folder)
        typist = SimulatedTypist(
            shown, None, None, seed, vocabulary, settings.spelling, settings.language
        )
    else:
        typist = simulated_typist(settings, folder, seed, strength)
    typist.person.habits = Habits(reading, overlook)
    if switch:
        typist.take_switch(cast(SwitchUse, switch), CONTROLS[control or "typical"])
    return typist.type(text)


def _bank_of(model: Model, recordings: list[Recording]) -> ScoreBank:
    for recording in recordings:
        if (seen := was_trained_on(model, recording)) is not False:
            what = "the EEG in" if seen else "a recording called"
            name = Path(recording.name).name
            tell(f"The model was trained on {what} {name}, which flatters the result.")
            break
    return ScoreBank(recordings, [score_flashes(model, each) for each in recordings])


def simulated_typist(
    settings: Settings,
    folder: Path,
    seed: int,
    strength: float,
    shown: bool = False,
    announce: Callable[[str], None] = lambda text: None,
) -> SimulatedTypist:
    """Calibrate a simulated person, and return them ready to type under these settings.

    With `shown`, the paradigm must also be fit to show on a real screen.
    """
    catalogue = settings.catalogue(folder)
    spelling = settings.spelling
    paradigm = catalogue.to_show(spelling.paradigm) if shown else catalogue.find(spelling.paradigm)
    vocabulary = open_language(spelling.language, folder)
    announce("Calibrating a simulated person, and training their model.")
    model = simulated_model(paradigm, seed, strength)
    brain = SimulatedBrain(seed, strength)
    return SimulatedTypist(paradigm, model, brain, seed, vocabulary, spelling, settings.language)
