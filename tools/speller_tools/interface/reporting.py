"""The clinician's report, as values and as a page."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from speller_models import Model
from speller_models.atomic import write_atomically
from speller_runtime.errors import writing_to
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.arguments import check_type
from speller_runtime.text.console import tell
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import Recipe, Trained, evaluate, fit_each_paradigm
from speller_tools.interface.arguments import recordings_in
from speller_tools.reporting.findings import Findings
from speller_tools.reporting.trends import Files, trend_for


@dataclass(frozen=True)
class Report:
    """Whether the speller should work for a person, and how well."""

    verdict: str
    forecast: str  # accuracy and speed, in a sentence
    advice: tuple[str, ...]
    usable: bool
    auc: float  # of single flashes that the classifier had not seen
    characters_a_minute: float
    near_duplicates: tuple[str, ...]  # channels
    html: str = field(repr=False)  # the whole page, with its charts inside it

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report as one HTML file."""
        check_type("path", path, str | os.PathLike, "a file's name")
        with writing_to(Path(path)):
            write_atomically(Path(path), self.html.encode(errors="replace"))


def report(
    recordings: Recording | Iterable[Recording],
    *,
    model: Model | None = None,
    person: str = "",
    trend: Files = (),
) -> Report:
    """Judge `model` on labelled recordings that it has not seen.

    With no model, or with one that was trained on any of them, which would flatter it, the default
    classifier is cross-validated on them afresh. `trend` is the file of the days' figures that the
    device put on a stick, or several, of which this person's is used; by default, those beside the
    recordings.
    """
    check_type("model", model, Model | None, "from train_model or load_model")
    check_type("person", person, str, "a name")
    given = recordings_in(recordings)
    if model:
        names = (Path(each.name).name for each in given)
        seen = [name for name in names if name in model.trained_on]
        if not seen:
            return report_on([evaluate(model, given)], trend)
        tell(
            f"The model was trained on a recording called {seen[0]}, so the report is of a new "
            "one, cross-validated. If this is another recording, give it another name."
        )
    person = person or (model.person if model else "")
    return report_on(fit_each_paradigm(collect(given), person, Recipe()), trend)


def report_on(results: Sequence[Trained], trend: Files = ()) -> Report:
    """The report on the first of `results`, which the others are compared with."""
    from speller_tools.reporting.page import render  # matplotlib is slow to load

    findings = Findings.of(results, trend_for(results[0], trend))
    expected = results[0].model.expected
    return Report(
        verdict=findings.verdict,
        forecast=expected.in_words(),
        advice=tuple(findings.advice()),
        usable=expected.usable,
        auc=expected.auc,
        characters_a_minute=expected.letters_a_minute,
        near_duplicates=tuple(findings.twins),
        html=render(findings),
    )
