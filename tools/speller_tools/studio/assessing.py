"""Training a model on a patient's recordings, or judging one that they have, with the report."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from speller_models import Model
from speller_models.decoding.adaptation.state import fingerprint
from speller_models.schema import to_plain
from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.recordings.presses import PRESSES_SUFFIX, read_presses
from speller_runtime.recordings.trend_file import TREND_SUFFIX, read_trend, write_trend
from speller_runtime.text.console import telling_nothing
from speller_tools import train
from speller_tools.analysis.chronology import TrainingDays
from speller_tools.interface.reporting import report_knowing
from speller_tools.studio.content import Content
from speller_tools.studio.intake import Progress
from speller_tools.studio.patients import Item, Patient, Result, new_id
from speller_tools.studio.reading import Reader, describe_model


class Assessment(NamedTuple):
    """A result, and the model that was trained for it, if any."""

    result: Result
    models: tuple[Item, ...]


def assess(
    patient: Patient, judged: Item | None, content: Content, progress: Progress
) -> Assessment:
    """Judge the model `judged` on the patient's chosen recordings, or with none, train one.

    A patient with no such recordings gets a report of their daily use.
    """
    keep = content.model(judged.files[0]).channels if judged else ()
    reader = Reader(content, patient.settings, keep)
    try:
        with telling_nothing():  # the result has the notices
            return _assess(patient, judged, content, reader, progress)
    except EXPLAINED as error:
        raise InputError(reader.in_page_terms(str(error))) from error


def _assess(
    patient: Patient, judged: Item | None, content: Content, reader: Reader, progress: Progress
) -> Assessment:
    recordings = []
    for n_done, item in enumerate(patient.chosen):
        progress(f"Reading {item.name}", 0.3 * n_done / len(patient.chosen))
        recordings.append(reader.recording(item))
    notices: tuple[str, ...] = ()
    if judged or not recordings:
        progress("Judging the model, and training another" if judged else "Writing the report", 0.4)
        model = model_for(patient, judged, content) if judged else None
        days = TrainingDays()
        if judged:
            # With nothing later, the clinician has chosen to judge it all the same.
            days = TrainingDays(patient.training_of(judged), not patient.has_later_than(judged))
        with _daily_use(patient, content) as files:
            outcome = report_knowing(days, recordings, model, patient.name, files)
    else:
        progress("Training and cross-validating", 0.35)
        training = train(recordings, person=patient.name)
        notices = training.notices
        progress("Writing the report", 0.65)
        with _daily_use(patient, content) as files:
            outcome = training.report(trend=files)

    follow_up = outcome.follow_up
    new_model = follow_up.new_model if follow_up else outcome.model
    chosen = tuple(item.id for item in patient.chosen)
    names = {
        item_id: Path(each.name).name for item_id, each in zip(chosen, recordings, strict=True)
    }
    models = (_item_of(new_model, names, patient, content),) if new_model else ()
    trained = "".join(item.id for item in models)
    existing = judged.id if judged and follow_up else ""
    if follow_up:
        recommended = {"new": trained, "neither": ""}.get(follow_up.use, existing)
    else:
        recommended = trained if outcome.usable else ""
    page = reader.without_folders(outcome.html).encode(errors="replace")
    result = Result(
        id=new_id(),
        basis=patient.basis,
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        recordings=chosen,
        judged=existing,
        trained=trained,
        recommended=recommended,
        report=content.add(outcome.file_name, [page]),
        verdict=outcome.verdict,
        recommendation=follow_up.recommendation if follow_up else "",
        notices=tuple(map(reader.in_page_terms, dict.fromkeys((*notices, *outcome.notices)))),
        daily_use=tuple(item.id for item in patient.daily_use),
    )
    return Assessment(result, models)


def model_for(patient: Patient, item: Item, content: Content) -> Model:
    """One of the patient's models, under the name that they have now."""
    return replace(content.model(item.files[0]), person=patient.name)


@contextmanager
def _daily_use(patient: Patient, content: Content) -> Iterator[list[Path]]:
    """Copies of the patient's trend and presses, under the name that they have now."""
    with content.scratch.folder() as folder:
        if patient.trend:
            with content.copied(patient.trend.files) as path:
                trend = read_trend(path)
            trend = replace(trend, person=patient.name or trend.person)
            write_trend(trend, folder / f"patient{TREND_SUFFIX}")
        for number, file in enumerate(patient.presses):
            with content.copied([file]) as path:
                heading = read_presses(path)[0]
            heading = replace(heading, person=patient.name or heading.person)
            trials = content.read(file).lstrip().partition(b"\n")[2]
            lines = json.dumps(to_plain(heading)).encode(), trials
            (folder / f"{number}{PRESSES_SUFFIX}").write_bytes(b"\n".join(lines))
        yield sorted(folder.iterdir())


def _item_of(model: Model, names: dict[str, str], patient: Patient, content: Content) -> Item:
    """A new model's item. If the same training has been done before, it has that model's id.

    `names` has each chosen recording's by its id, though not all go in.
    """
    made_from = tuple(item_id for item_id, name in names.items() if name in model.trained_on)
    item_id = new_id()
    for old in patient.of_kind("model"):
        if_made_then = replace(model, created=old.made)
        if (old.made_from, old.description.fingerprint) == (made_from, fingerprint(if_made_then)):
            item_id, model = old.id, if_made_then
    item = Item(item_id, "model", (content.add_model(model),), description=describe_model(model))
    return replace(item, made=model.created, made_from=made_from)
