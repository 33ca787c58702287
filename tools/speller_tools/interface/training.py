"""From recordings to a model."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from speller_models import Model
from speller_models.filter_design import Band
from speller_models.onnx_graph import OnnxGraph
from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.arguments import Names, check_choice, check_number, check_type, listed
from speller_runtime.text.console import tell
from speller_runtime.training.dataset import Dataset, collect
from speller_runtime.training.fitting import Recipe, Trained, fit_each_paradigm
from speller_runtime.training.people import whose_notice
from speller_tools.interface.arguments import recordings_in
from speller_tools.reporting.bedside import Files
from speller_tools.training.adaptation import self_labelled
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.preprocessing import STEPS
from speller_tools.training.recipes import History, history_weighting, recipe_for

if TYPE_CHECKING:
    from speller_tools.interface.reporting import Report

_GRAPH_LIMIT = 40 << 20


class Training:
    """All that `train` found."""

    def __init__(self, results: list[Trained]) -> None:
        self._results = results
        self.model: Model = results[0].model
        data = results[0].data
        self._whose = tuple(filter(None, [whose_notice(data.recordings, self.model.person)]))
        # Whose recordings were joined, and what was left out.
        self.notices: tuple[str, ...] = (*self._whose, *data.notices)
        self.too_short: bool = self.model.expected.too_short  # for a verdict on the person
        # One for each paradigm in the recordings, the fastest first.
        self.models: tuple[Model, ...] = tuple(
            sorted((r.model for r in results), key=lambda model: -model.expected.letters_a_minute)
        )

    def report(self, *, trend: Files = ()) -> "Report":
        """The clinician's report, from this training's own cross-validation."""
        from speller_tools.interface.reporting import report_on  # training needs no extra

        return report_on(self._results, self.model.person, self._whose, trend)


def train_model(
    recordings: Recording | Iterable[Recording],
    *,
    classifier: Any = "auto",
    person: str = "",
    paradigm: str | None = None,
    band: Sequence[float] | None = None,
    preprocess: Names | None = None,
    history: History = "auto",
    graph: str | os.PathLike[str] | None = None,
    adapt: Recording | Iterable[Recording] = (),
) -> Model:
    """Fit a model to one person's recordings, whose flashes say which were targets.

    `classifier` is a name that `speller train` takes, or a linear scikit-learn pipeline. That is
    cloned, and fitted to epochs of `(n_epochs, n_channels, 33)` in microvolts, with 1 for a target.
    `band` is the filter's two edges in Hz. The other arguments are the command's flags.
    """
    return train(
        recordings,
        classifier=classifier,
        person=person,
        paradigm=paradigm,
        band=band,
        preprocess=preprocess,
        history=history,
        graph=graph,
        adapt=adapt,
    ).model


def train(
    recordings: Recording | Iterable[Recording],
    *,
    classifier: Any = "auto",
    person: str = "",
    paradigm: str | None = None,
    band: Sequence[float] | None = None,
    preprocess: Names | None = None,
    history: History = "auto",
    graph: str | os.PathLike[str] | None = None,
    adapt: Recording | Iterable[Recording] = (),
) -> Training:
    """As `train_model`, but it keeps each paradigm's model, and what a report needs."""
    check_type("person", person, str, "a name")
    check_type("graph", graph, str | os.PathLike | None, "a file's name")
    check_choice("history weighting", history or "", get_args(History))
    labelled, edges = recordings_in(recordings), _band(band)
    recipe = _recipe(classifier, _steps(preprocess), history)
    data = collect(labelled, edges)
    recipe = replace(recipe, graph=_read_graph(Path(graph), data) if graph else None)
    results = fit_each_paradigm(data, person, recipe, paradigm)
    first = results[0].model
    if adapt and (spelling := self_labelled(first, recordings_in(adapt))):
        data = collect([*labelled, *spelling], edges)
        results = fit_each_paradigm(data, person, recipe, first.paradigm)
        tell("Trials that the model labelled itself flatter the forecast. Check it at the bedside.")
    training = Training(results)
    for notice in training.notices:
        tell(notice)
    return training


def _recipe(classifier: Any, steps: tuple[str, ...] | None, history: History) -> Recipe:
    if not hasattr(classifier, "fit"):
        check_choice("classifier", name := str(classifier).lower(), CLASSIFIERS)
        return recipe_for(name, steps, history)
    from speller_tools.interface import own_pipeline as own  # scikit-learn is slow to load

    if steps:
        raise InputError("A pipeline does its own preprocessing. Put those steps into it.")
    return Recipe(
        name=own.name_of(classifier),
        make_fit=lambda times: partial(own.fit_pipeline, classifier),
        history=history_weighting(history),
    )


def _band(edges: Sequence[float] | None) -> Band:
    if edges is None:
        return Band()
    if np.shape(edges) != (2,) or None in edges:
        raise InputError("--band needs a low edge and a high one, such as 0.5 12.")
    for edge in edges:
        check_number("--band", edge, float, 0.1, 40)
    if edges[1] < 2 * edges[0]:
        raise InputError("--band needs a high edge of at least twice the low, such as 0.5 12.")
    return Band(edges[0], edges[1])


def _steps(names: Names | None) -> tuple[str, ...] | None:
    if names is None:
        return None
    steps = tuple(step for step in " ".join(listed(names)).lower().split() if step != "none")
    for step in steps:
        check_choice("preprocessing step", step, STEPS)
    return steps


def _read_graph(path: Path, data: Dataset) -> OnnxGraph:
    try:
        if path.stat().st_size > _GRAPH_LIMIT:
            raise ValueError(f"It is over {_GRAPH_LIMIT >> 20} MB. Train a smaller one.")
        graph = OnnxGraph(path.read_bytes())
        graph.check((len(data.path.offsets), len(data.channels)))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be used. {error}") from error
    return graph
