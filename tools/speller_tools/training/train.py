"""Fitting a model, and finding by cross-validation how far to trust it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_models import Model
from speller_models.arrays import Floats, Integers
from speller_models.artefacts import WHITENING_BITS, ArtefactGuard, power
from speller_models.likelihood import Likelihood, Score
from speller_models.linear import CLIP_LIMIT, LinearWeights
from speller_models.model import Expectation
from speller_models.onnx_graph import OnnxGraph
from speller_models.schema import unknown_name
from speller_runtime.decoding.replay import score_flashes
from speller_runtime.errors import InputError
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.recordings.recording import Recording
from speller_tools.training.calibration import History, fit_likelihood
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.dataset import Dataset, collect
from speller_tools.training.examples import Examples, Fitted
from speller_tools.training.forecast import area_under_curve, expect
from speller_tools.training.graphs import build_graph
from speller_tools.training.preprocessing import fit_behind, whitening

_CLIP_SIGMAS = 4.0
_UNSCORED_NOISE = 1e6
_WHITE_SPREAD = 256  # counts, after whitening

Scorer = LinearWeights | OnnxGraph


@dataclass(frozen=True)
class Recipe:
    classifier: str = "auto"
    steps: tuple[str, ...] | None = None  # None for the classifier's own
    history: History = "auto"
    graph: OnnxGraph | None = None  # trained elsewhere: only its likelihood is fitted


class Trained(NamedTuple):
    data: Dataset
    model: Model
    held_out: list[Score]  # for each epoch, from a classifier that had not seen its trial
    likelihood: Likelihood  # as fitted, even if the model's was silenced for want of a response


def train(data: Dataset, person: str = "", recipe: Recipe = Recipe()) -> Trained:
    guard = fit_guard(data)
    clipped, noise = guard.clipped(data.counts), guard.noise(data.counts)
    scorer: Scorer
    if recipe.graph:
        name, scorer, outputs = "onnx", recipe.graph, np.array(recipe.graph.outputs(clipped))
    else:
        name, scorer, outputs = _fit_classifier(data, clipped, noise, recipe)
    likelihood, by_history = fit_likelihood(data, outputs, noise, recipe.history)
    held_out = list(map(likelihood.score, outputs.tolist(), noise.tolist()))
    expected = _expect(data, likelihood, held_out)
    silent = Likelihood(
        likelihood.nontarget_mean, likelihood.spread, 0.0, 0 * likelihood.target_means
    )
    model = Model(
        person=person,
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        trained_on=tuple(Path(recording.name).name for recording in data.recordings),
        paradigm=data.paradigm,
        classifier=name + ", history weights" * by_history,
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
    return Trained(data, model, held_out, likelihood)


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
    judged = replace(model, expected=_expect(data, model.likelihood, held_out))
    return Trained(data, judged, held_out, model.likelihood)


def _expect(data: Dataset, likelihood: Likelihood, scores: list[Score]) -> Expectation:
    values, noise, reported = np.array(scores).T
    log_ratios = likelihood.log_ratios(values, noise, data.histories)
    return expect(reported, log_ratios, data.is_target, paradigm_of(data))


def train_each_paradigm(
    data: Dataset, person: str, recipe: Recipe, wanted: str | None = None
) -> list[Trained]:
    """The wanted one comes first, or else the one that promises most letters a minute."""
    named = {each.conditions.person for each in data.recordings if each.conditions.person}
    if len(named) > 1 and not person:
        raise InputError(
            f"The recordings are of {' and '.join(sorted(named))}. Give one person's recordings, "
            "or say with --person that they are the same."
        )
    parts = data.by_paradigm()
    if wanted and wanted not in (names := [part.paradigm or "" for part in parts]):
        raise InputError(unknown_name("recorded paradigm", wanted, names))
    results = [train(part, person or "".join(named), recipe) for part in parts]
    return sorted(
        results, key=lambda r: (r.model.paradigm != wanted, -r.model.expected.letters_a_minute)
    )


def paradigm_of(data: Dataset) -> Paradigm:
    """What forecasts assume: the recording's preset, or else the matrix at the recording's pace."""
    matrix = PRESETS["matrix"]
    at_pace = replace(matrix, timing=replace(matrix.timing, soa=data.soa))
    return PRESETS.get(data.paradigm or "", at_pace)


def fit_guard(data: Dataset) -> ArtefactGuard:
    some = data.counts[:: 1 + len(data.counts) // 2000, ::3]
    sigma = 1.4826 * np.median(np.abs(some), axis=(0, 1))
    clip = np.clip(np.rint(_CLIP_SIGMAS * sigma), 1, CLIP_LIMIT).astype(np.int64)
    samples = np.clip(some, -clip, clip).reshape(-1, len(clip)).astype(np.float64)
    background = samples.T @ samples / len(samples)
    background += np.diag(0.01 * background.diagonal() + 1)
    sizes = np.sqrt(background.diagonal())
    white = whitening(background / np.outer(sizes, sizes)) / sizes[:, None]
    matrix = np.rint(white * (_WHITE_SPREAD << WHITENING_BITS)).astype(np.int64)
    usual = float(np.median(power(data.counts[:: 1 + len(data.counts) // 2000], matrix))) or 1.0
    targets, others = (
        np.clip(data.counts[c], -clip, clip) for c in (data.is_target, ~data.is_target)
    )
    response = targets.mean(axis=0) - others.mean(axis=0)
    return ArtefactGuard(clip, matrix, usual, background, response.T @ response)


def _fit_classifier(
    data: Dataset, clipped: Integers, noise: Floats, recipe: Recipe
) -> tuple[str, Scorer, Floats]:
    """The variant whose held-out outputs are best, fitted to everything, and those outputs."""
    classifier = CLASSIFIERS[recipe.classifier]
    examples = Examples(clipped.astype(np.float64), data.is_target, data.trials, 1 / noise)
    sampling = classifier.sampling(data.path.offsets / data.path.rate)
    steps = classifier.steps if recipe.steps is None else recipe.steps

    def fit(some: Examples) -> Iterator[Fitted]:
        if classifier.function.startswith("toeplitz") and not steps:  # it needs no scaling
            return classifier.fit(some)
        return fit_behind(classifier.fit, some, steps, sampling)

    outputs: dict[str, Floats] = {}
    for held in data.folds():
        for fitted in fit(examples.only(~held)):
            column = outputs.setdefault(fitted.variant, np.zeros(len(held)))
            column[held] = _for_device(fitted).outputs(clipped[held])
    best = max(outputs, key=lambda variant: area_under_curve(outputs[variant], data.is_target))
    final = next(fitted for fitted in fit(examples) if fitted.variant == best)
    return ", ".join(filter(None, (recipe.classifier, best))), _for_device(final), outputs[best]


def _for_device(fitted: Fitted) -> Scorer:
    if fitted.head:
        return build_graph(fitted.weights, fitted.bias, fitted.head)
    return LinearWeights.quantise(fitted.weights, fitted.bias)
