"""Fitting a model, and finding by cross-validation how far to trust it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_models import Model
from speller_models.arrays import Floats
from speller_models.errors import unknown_name
from speller_models.fitting.examples import Examples, Fit, Fitted, Scorer
from speller_models.fitting.guard import fit_guard
from speller_models.fitting.validation import (
    area_under_curve,
    cross_validate,
    plain_likelihood,
)
from speller_models.likelihood import Likelihood, Score
from speller_models.linear import LinearWeights
from speller_models.onnx_graph import OnnxGraph
from speller_runtime.errors import InputError
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.replaying import score_flashes
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.dataset import Dataset, collect
from speller_tools.training.forecast import expect
from speller_tools.training.likelihood_fit import History, fit_likelihood
from speller_tools.training.preprocessing import fit_behind

_UNSCORED_NOISE = 1e6


@dataclass(frozen=True)
class Recipe:
    classifier: str = "auto"
    steps: tuple[str, ...] | None = None  # None for the classifier's own
    history: History = "auto"
    graph: OnnxGraph | None = None  # trained elsewhere: only its likelihood is fitted
    fit: Fit | None = None  # somebody's own classifier, which `classifier` then only names


class Trained(NamedTuple):
    data: Dataset
    model: Model
    held_out: list[Score]  # for each epoch, from a classifier that had not seen its trial
    likelihood: Likelihood  # as fitted, even if the model's was silenced for want of a response
    refit: Callable[[Examples], Fitted] | None = None  # the chosen variant, if it was fitted here


def fit_model(data: Dataset, person: str = "", recipe: Recipe = Recipe()) -> Trained:
    """The likelihood and the forecast rest on held-out scores, and the weights on all of them."""
    guard = fit_guard(data.counts, data.is_target)
    clipped, noise = guard.clipped(data.counts), guard.noise(data.counts)
    scorer: Scorer
    refit = None
    if recipe.graph:
        name, scorer, outputs = "onnx", recipe.graph, np.array(recipe.graph.outputs(clipped))
    else:
        fit = recipe.fit or _fit_of(recipe, data.path.offsets / data.path.rate)
        variant, scorer, outputs = cross_validate(fit, clipped, data.is_target, data.trials, noise)
        name = f"{recipe.classifier}, {variant}" if variant else recipe.classifier
        refit = partial(_variant_of, fit, variant)
    likelihood, by_history = fit_likelihood(data, outputs, noise, recipe.history)
    held_out = list(map(likelihood.score, outputs.tolist(), noise.tolist()))
    expected = expect(data, likelihood, held_out)
    silent = Likelihood(
        likelihood.nontarget_mean, likelihood.spread, 0.0, 0 * likelihood.target_means
    )
    model = Model(
        person=person,
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        trained_on=tuple(Path(recording.name).name for recording in data.recordings),
        paradigm=data.paradigm,
        classifier=f"{name}, history weights" if by_history else name,
        channels=data.channels,
        path=data.path,
        display_delay=data.display_delay,
        guard=guard,
        linear=scorer if isinstance(scorer, LinearWeights) else None,
        graph=scorer if isinstance(scorer, OnnxGraph) else None,
        likelihood=likelihood if expected.usable else silent,
        expected=expected,
        polarity="upright",
    )
    return Trained(data, model, held_out, likelihood, refit)


def held_out_auc(data: Dataset, recipe: Recipe) -> float:
    """The AUC that `fit_model` would find, without the time that its forecast takes."""
    guard = fit_guard(data.counts, data.is_target)
    fit, noise = _fit_of(recipe, data.path.offsets / data.path.rate), guard.noise(data.counts)
    outputs = cross_validate(fit, guard.clipped(data.counts), data.is_target, data.trials, noise)[2]
    scores = map(plain_likelihood(outputs, noise, data.is_target).score, outputs, noise)
    return area_under_curve(np.array([score.reported for score in scores]), data.is_target)


def evaluate(model: Model, recordings: Sequence[Recording]) -> Trained:
    """A finished model on recordings that it has not seen."""
    scores, narrowed = [score_flashes(model, each) for each in recordings], []
    for each in recordings:
        columns = model.columns_in(each.name, each.channels, each.rate)
        narrowed.append(
            replace(each, channels=model.channels, microvolts=each.microvolts[:, columns])
        )
    data = collect(narrowed)
    found = [scores[index][row] for index, row in data.origins.tolist()]
    held_out = [score or Score(0.0, _UNSCORED_NOISE, 0.0) for score in found]
    judged = replace(model, expected=expect(data, model.likelihood, held_out))
    return Trained(data, judged, held_out, model.likelihood)


def fit_each_paradigm(
    data: Dataset, person: str, recipe: Recipe, wanted: str | None = None
) -> list[Trained]:
    """The wanted one comes first, or else the one that promises most letters a minute."""
    named = {each.conditions.person for each in data.recordings if each.conditions.person}
    if len(named) > 1 and not person:
        raise InputError(
            f"The recordings are of {' and '.join(sorted(named))}. Give one person's recordings, "
            "or say with --person that they are the same."
        )
    parts = [
        replace(part, meant_for=wanted)
        if calibrated_as(part.paradigm) == calibrated_as(wanted)
        else part
        for part in data.by_paradigm()
    ]
    if wanted and wanted not in (names := [part.paradigm or "none recorded" for part in parts]):
        raise InputError(unknown_name("recorded paradigm", wanted, names))
    results = [fit_model(part, person or "".join(named), recipe) for part in parts]
    return sorted(
        results, key=lambda r: (r.model.paradigm != wanted, -r.model.expected.letters_a_minute)
    )


def _variant_of(fit: Fit, variant: str, examples: Examples) -> Fitted:
    return next(fitted for fitted in fit(examples) if fitted.variant == variant)


def _fit_of(recipe: Recipe, times: Floats) -> Fit:
    classifier = CLASSIFIERS[recipe.classifier]
    steps = classifier.steps if recipe.steps is None else recipe.steps
    if not (steps or classifier.needs_scaling):
        return classifier.fit
    return partial(fit_behind, classifier.fit, steps=steps, sampling=classifier.sampling(times))
