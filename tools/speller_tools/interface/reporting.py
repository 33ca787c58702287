"""The clinician's report, as values and as a page."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from speller_models import Model, ModelError
from speller_models.atomic import write_atomically
from speller_runtime.errors import InputError, writing_to
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.arguments import check_type
from speller_runtime.text.console import tell
from speller_runtime.text.names import name_key
from speller_runtime.training.dataset import collect
from speller_runtime.training.fingerprints import has_namesake, was_trained_on
from speller_runtime.training.fitting import Recipe, Trained, fit_each_paradigm
from speller_runtime.training.people import day_of, file_names, one_person, people_in, whose_notice
from speller_tools.analysis.chronology import Dated, TrainingDays, is_older
from speller_tools.analysis.follow_up import FollowUp, Visit, judge_visit
from speller_tools.analysis.pressing import pressing_verdict
from speller_tools.interface.arguments import recordings_in
from speller_tools.reporting.bedside import Files, bedside_of
from speller_tools.reporting.findings import Findings


@dataclass(frozen=True)
class Report:
    """Whether the speller should work for a person, and how well."""

    verdict: str
    forecast: str  # accuracy and speed, in a sentence
    advice: tuple[str, ...]
    usable: bool
    auc: float  # of single flashes that the classifier had not seen
    characters_a_minute: float  # as forecast, for the model to use
    near_duplicates: tuple[str, ...]  # channels
    html: str = field(repr=False)  # the whole page, with its charts inside it
    person: str = ""
    subject: str = ""  # which model is judged, and on what, in a sentence
    model: Model | None = field(default=None, repr=False)  # that one; None without EEG
    notices: tuple[str, ...] = ()  # whose recordings were joined, and which were left out
    too_short: bool = False  # for a verdict on the person
    follow_up: FollowUp | None = None  # if an existing model is judged
    file_name: str = "report.html"  # one that names the person and the day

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
    """Judge `model` on labelled recordings, beside a new one, and say which to use.

    Recordings that it was trained on would flatter it, and are left out. If that leaves none, or
    it cannot read them, or there is no model, the report is of the default classifier,
    cross-validated on them all.

    `trend` is the device's files of daily use: the days' figures and the switch's presses. Only
    this person's are used; by default, those beside the recordings. With no recordings, the report
    is of these alone.
    """
    check_type("model", model, Model | None, "from train_model or load_model")
    check_type("person", person, str, "a name")
    return report_knowing(TrainingDays(), recordings, model, person, trend)


def report_knowing(
    days: TrainingDays,
    recordings: Recording | Iterable[Recording],
    model: Model | None,
    person: str,
    trend: Files,
) -> Report:
    """As `report`, for a caller who knows when the model's training data was recorded."""
    if trend and not model and recordings in ([], ()):
        return _report_without_eeg(person, trend)
    given, about_labels = _labelled(recordings_in(recordings))
    unseen, notices = _unseen_by(model, given) if model else ([], [])
    notices += about_labels
    visit = None
    if model and unseen:
        later, about_days = _after_training(model, unseen, given, days)
        person, visit, about_visit = _visit(model, later or unseen, person)
        visit = visit._replace(is_outdated=not later)
        notices += about_days + about_visit
        results = [visit.existing]
    else:
        # The model's name may join the people whom it was trained on, but no others.
        is_its_own = model and all(was_trained_on(model, each) is not False for each in given)
        usual = model.person if model else ""
        if is_its_own and len(people_in(given)) > 1:
            person = person or usual
        person = one_person(given, person) or usual
        notices += filter(None, [whose_notice(given, person)])
        results = fit_each_paradigm(collect(given), person, Recipe())
    for notice in notices:
        tell(notice)
    return report_on(results, person, notices, trend, visit)


def _visit(model: Model, unseen: list[Recording], person: str) -> tuple[str, Visit, list[str]]:
    """Whom the report is for, the follow-up visit, and the notices about them."""
    people = people_in(unseen)
    if len(people) > 1 and not person:
        visit = judge_visit(model, unseen, "", is_anothers=False)  # which trains on neither
        notice = (
            f"The recordings are of {' and '.join(people)}, and the model is judged on them all "
            "together. If these are different people, start again with one person's recordings."
        )
        return model.person, visit, [notice, *visit.notices]
    person = one_person(unseen, person) or model.person
    notices = list(filter(None, [whose_notice(unseen, person)]))
    own_names = [person, *people] if len(people) == 1 else [person]
    is_anothers = bool(model.person) and name_key(model.person) not in map(name_key, own_names)
    if is_anothers:
        notices.append(
            f"The model was made for {model.person}, but the recordings are of {person}."
            if people
            else f"The model bears the name {model.person}, but this report is for {person}."
        )
    visit = judge_visit(model, unseen, person, is_anothers)
    return person, visit, [*notices, *visit.notices]


def report_on(
    results: Sequence[Trained],
    person: str,
    notices: Sequence[str],
    trend: Files,
    visit: Visit | None = None,
) -> Report:
    """The report on the first of `results`, which the others are compared with."""
    from speller_tools.reporting.page import Heading, render  # matplotlib is slow to load

    recordings = results[0].data.recordings
    bedside = bedside_of(person, recordings, trend)
    findings = Findings.of(results, visit)
    model = visit.model if visit else results[0].model
    day = max(filter(None, map(day_of, recordings)), default=date.today().isoformat())
    heading = Heading(bedside.person, day, _subject(model, recordings, visit), notices)
    expected = results[0].model.expected
    return Report(
        verdict=findings.verdict,
        forecast=findings.forecast,
        advice=tuple(findings.advice()),
        usable=expected.usable,
        auc=expected.auc,
        characters_a_minute=findings.expected.letters_a_minute,
        near_duplicates=tuple(findings.twins),
        html=render(heading, findings, bedside, visit),
        person=heading.person,
        subject=heading.subject,
        model=model,
        notices=tuple(notices),
        too_short=findings.grade == "short",
        follow_up=visit.follow_up() if visit else None,
        file_name=heading.file_name,
    )


def _report_without_eeg(person: str, trend: Files) -> Report:
    from speller_tools.reporting.page import Heading, render

    bedside = bedside_of(person, [], trend)
    days = [day.date for day in bedside.pressing]
    days += [day.date for day in bedside.trend.days] if bedside.trend else []
    if not days:
        raise InputError("These files hold no use of the speller yet. Give a recording as well.")
    subject = "This report is of daily use alone. It has no EEG, and judges no model."
    heading = Heading(bedside.person, max(days), subject)
    verdicts = [bedside.trend.verdict] if bedside.trend and bedside.trend.days else []
    verdicts += [pressing_verdict(bedside.pressing)] if bedside.pressing else []
    return Report(
        verdict=" ".join(verdicts),
        forecast="",
        advice=(),
        usable=False,
        auc=0.5,
        characters_a_minute=0.0,
        near_duplicates=(),
        html=render(heading, None, bedside),
        person=heading.person,
        subject=subject,
        file_name=heading.file_name,
    )


def _labelled(recordings: list[Recording]) -> tuple[list[Recording], list[str]]:
    """The recordings without the device's own of free spelling, and a notice about those."""
    spelling = [
        each
        for each in recordings
        if each.conditions.source and all(flash.is_target is None for flash in each.flashes)
    ]
    rest = [each for each in recordings if each not in spelling]
    if not (spelling and rest):
        return recordings, []
    return rest, [f"Left out as having no known targets: {file_names(spelling)}."]


def _unseen_by(model: Model, recordings: Sequence[Recording]) -> tuple[list[Recording], list[str]]:
    """The recordings on which a model can be judged, and notices about the rest."""
    answers = [was_trained_on(model, each) for each in recordings]
    unseen, seen, doubtful = (
        [each for each, answer in zip(recordings, answers, strict=True) if answer is kind]
        for kind in (False, True, None)
    )
    try:
        for each in unseen:
            model.columns_in(Path(each.name).name, each.channels, each.rate)
    except ModelError as error:
        return [], [
            f"The existing model could not be judged, so this report is of a new one. {error}"
        ]
    notices = []
    if seen:
        notices.append(f"The model was trained on the EEG in {file_names(seen)}.")
    if doubtful:
        notices.append(
            f"The model was trained on a recording called {file_names(doubtful)}, and knows it "
            "only by name. If this is another recording, give its files another name."
        )
    if notices:
        notices[-1] += (
            " That would flatter the model, so it is judged on the rest."
            if unseen
            else " No recording is left to judge it on, so this report is of a new model."
        )
    if namesakes := [each for each in unseen if has_namesake(model, each)]:
        notices.append(
            "The model was trained on recordings with the same names and order of targets as "
            f"{file_names(namesakes)}. The EEG differs, so these count as new. If they are "
            "filtered or cleaned copies, the model is flattered."
        )
    if unseen and not model.fingerprints:
        notices.append(
            "This model is from an earlier version, which kept only the names of its training "
            "recordings. If one of them is here under another name, the model is flattered."
        )
    return unseen, notices


def _after_training(
    model: Model, unseen: Sequence[Recording], given: Sequence[Recording], days: TrainingDays
) -> tuple[list[Recording], list[str]]:
    """The unseen recordings that are no older than the model's training data, and notices.

    A model does not keep that data's days, so they come from `days` and from those given.
    """
    dated = {each: Dated(each.name, day_of(each) or "") for each in given}
    training = [*days.recordings, *(dated[each] for each in given if each not in unseen)]
    last_day = max((each.day for each in training), default="")
    older = [each for each in unseen if is_older(dated[each], training) and not days.are_doubted]
    later = [each for each in unseen if each not in older]
    notices = []
    if older:
        outcome = ", and so left out" if later else ""
        notices.append(
            f"Older than the model's training data of {last_day}{outcome}: {file_names(older)}."
        )
    if doubtful := [each for each in later if is_older(dated[each], training) is not False]:
        notices.append(
            f"Dated before the model's training data of {last_day}: {file_names(doubtful)}. The "
            "date may have been wrong, so these are used. If they really are older, this report "
            "does not show how the model does now."
        )
    made = model.created[:10]
    earlier = [each for each in unseen if (day_of(each) or made) < made]
    if earlier and not last_day:
        notices.append(
            f"Dated before the model was made, on {made}: {file_names(earlier)}. If it was trained "
            "on later recordings, this report does not show how it does now."
        )
    return later, notices


def _subject(model: Model, recordings: Sequence[Recording], visit: Visit | None) -> str:
    if not visit:
        return f"This report judges a new model, cross-validated on {file_names(recordings)}."
    owner = f" for {model.person}" if model.person else ""
    made = model.created[:16].replace("T", " at ")
    return (
        f"This report judges the existing model, made{owner} on {made}. It is tested on "
        f"{file_names(recordings)}."
    )
