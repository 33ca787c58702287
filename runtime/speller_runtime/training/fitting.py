"""Fitting a model, and estimating its accuracy by cross-validation."""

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
from speller_models.fitting.toeplitz import fit_refined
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
from speller_runtime.training.dataset import Dataset, collect
from speller_runtime.training.fingerprints import fingerprint_of
from speller_runtime.training.forecast import expect
from speller_runtime.training.likelihood_fit import HistoryWeighting, fit_likelihood
from speller_runtime.training.people import one_person

_UNSCORED_NOISE = 1e6  # so large that a flash which the model rejected is no evidence


def _default_fit(times: Floats) -> Fit:
    return fit_refined


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to train: the classifier and the history weighting. The defaults are the device's."""

    name: str = "auto"  # the classifier's, as the model file records it
    make_fit: Callable[[Floats], Fit] = _default_fit  # given the epoch's time points, in seconds
    history: HistoryWeighting = "auto"
    graph: OnnxGraph | None = None  # a classifier trained elsewhere: only its likelihood is fitted


class Trained(NamedTuple):
    """A model, with the data and the cross-validated scores from which a report is made."""

    data: Dataset
    model: Model
    held_out: list[Score]  # for each epoch, from a classifier that had not seen its trial
    likelihood: Likelihood  # as fitted, even if no response was found and the model's is flat
    refit: Callable[[Examples], Fitted] | None = None  # the chosen variant, if it was fitted here


def fit_model(data: Dataset, person: str = "", recipe: Recipe = Recipe()) -> Trained:
    """Fit one model to all of `data`.

    The classifier's weights are fitted to every epoch. The likelihood and the forecast use
    cross-validated scores.
    """
    guard = fit_guard(data.counts, data.is_target)
    clipped = guard.clipped(data.counts)
    noise = guard.noise(data.counts)
    scorer: Scorer
    refit = None
    if recipe.graph:
        name = "onnx"
        scorer = recipe.graph
        outputs = np.array(recipe.graph.outputs(clipped))
    else:
        fit = recipe.make_fit(data.times)
        variant, scorer, outputs = cross_validate(fit, clipped, data.is_target, data.trials, noise)
        name = f"{recipe.name}, {variant}" if variant else recipe.name
        refit = partial(_fit_variant, fit, variant)
    likelihood, by_history = fit_likelihood(data, outputs, noise, recipe.history)
    held_out = list(map(likelihood.score, outputs.tolist(), noise.tolist()))
    expected = expect(data, likelihood, held_out)
    # With no usable response, a flat likelihood keeps the model from selecting anything.
    flat = Likelihood(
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
        likelihood=likelihood if expected.usable else flat,
        expected=expected,
        polarity="upright",
        fingerprints=tuple(fingerprint_of(each, data.channels) for each in data.recordings),
    )
    return Trained(data, model, held_out, likelihood, refit)


def held_out_auc(data: Dataset, recipe: Recipe) -> float:
    """The AUC that `fit_model` would find, without the time that its forecast takes."""
    guard = fit_guard(data.counts, data.is_target)
    fit = recipe.make_fit(data.times)
    noise = guard.noise(data.counts)
    outputs = cross_validate(fit, guard.clipped(data.counts), data.is_target, data.trials, noise)[2]
    scores = map(plain_likelihood(outputs, noise, data.is_target).score, outputs, noise)
    return area_under_curve(np.array([score.reported for score in scores]), data.is_target)


def evaluate(
    model: Model,
    recordings: Sequence[Recording],
    scores: Sequence[Sequence[Score | None]] = (),
) -> Trained:
    """Forecast from a finished model's scores on recordings that it has not seen.

    `scores` has each recording's, by flash. By default they are those of the model alone. Of
    several paradigms in the recordings, only the model's own is used.
    """
    scores = scores or [score_flashes(model, each) for each in recordings]
    narrowed = []
    for each in recordings:
        columns = model.columns_in(each.name, each.channels, each.rate)
        narrowed.append(
            replace(each, channels=model.channels, microvolts=each.microvolts[:, columns])
        )
    parts = collect(narrowed).by_paradigm()
    data = max(
        parts, key=lambda part: calibrated_as(part.paradigm) == calibrated_as(model.paradigm)
    )
    found = [scores[index][row] for index, row in data.origins.tolist()]
    held_out = [score or Score(0.0, _UNSCORED_NOISE, 0.0) for score in found]
    evaluated = replace(model, expected=expect(data, model.likelihood, held_out))
    return Trained(data, evaluated, held_out, model.likelihood)


def fit_each_paradigm(
    data: Dataset, person: str, recipe: Recipe, wanted: str | None = None
) -> list[Trained]:
    """Fit a model for each paradigm in `data`.

    The one for `wanted` comes first, then the others by their forecast speed, fastest first.
    """
    person = one_person(data.recordings, person)
    parts = [
        replace(part, meant_for=wanted)
        if calibrated_as(part.paradigm) == calibrated_as(wanted)
        else part
        for part in data.by_paradigm()
    ]
    if wanted and wanted not in (names := [part.paradigm or "none recorded" for part in parts]):
        raise InputError(unknown_name("recorded paradigm", wanted, names))
    results = [fit_model(part, person, recipe) for part in parts]
    return sorted(
        results, key=lambda r: (r.model.paradigm != wanted, -r.model.expected.letters_a_minute)
    )


def _fit_variant(fit: Fit, variant: str, examples: Examples) -> Fitted:
    return next(fitted for fitted in fit(examples) if fitted.variant == variant)
