"""The choices of `speller train`, turned into the `Recipe` that the runtime's training takes."""

from functools import partial
from typing import Literal

from speller_models.arrays import Floats
from speller_models.fitting.examples import Fit
from speller_models.likelihood import LinearEvidence
from speller_runtime.training.dataset import Dataset
from speller_runtime.training.fitting import Recipe
from speller_runtime.training.forecast import paradigm_of
from speller_runtime.training.likelihood_fit import HistoryWeighting
from speller_tools.training.classifiers import CLASSIFIERS, Classifier
from speller_tools.training.preprocessing import fit_behind

History = Literal["auto", "citi", "none"]


def recipe_for(
    classifier: str = "auto", steps: tuple[str, ...] | None = None, history: History = "auto"
) -> Recipe:
    """The recipe for one of `CLASSIFIERS`. `steps` replaces its paper's preprocessing."""
    return Recipe(
        name=classifier,
        make_fit=partial(_with_preprocessing, CLASSIFIERS[classifier], steps),
        history=history_weighting(history),
    )


def history_weighting(history: History) -> HistoryWeighting:
    """What `--history` names."""
    return _fit_citi_weights if history == "citi" else history


def _with_preprocessing(
    classifier: Classifier, steps: tuple[str, ...] | None, times: Floats
) -> Fit:
    steps = classifier.steps if steps is None else steps
    if not (steps or classifier.needs_scaling):
        return classifier.fit
    return partial(fit_behind, classifier.fit, steps=steps, sampling=classifier.sampling(times))


def _fit_citi_weights(data: Dataset, means: Floats, proportions: Floats) -> LinearEvidence:
    from speller_tools.training import citi  # it needs scipy, which the default does without

    return citi.fit_evidence(paradigm_of(data), means, proportions)
