"""Reading an item's files, and describing what they hold."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from speller_models import Model, load_model
from speller_models.decoding.adaptation.state import fingerprint
from speller_runtime.errors import EXPLAINED
from speller_runtime.recordings.folders import stem_and_role
from speller_runtime.recordings.presses import read_presses
from speller_runtime.recordings.refusals import MissingHint
from speller_runtime.recordings.trend_file import read_trend
from speller_runtime.text.console import telling_nothing
from speller_runtime.text.names import composed
from speller_runtime.training.fingerprints import was_trained_on
from speller_runtime.training.people import day_of, person_of
from speller_tools import Recording, read_recording
from speller_tools.analysis.pressing import pressing_by_day, pressing_verdict
from speller_tools.analysis.terms import Terms
from speller_tools.studio.content import Content
from speller_tools.studio.forms import in_page_terms
from speller_tools.studio.grouping import has_main_file
from speller_tools.studio.patients import Description, Item, Question, ReadingSettings
from speller_tools.studio.summary import counted, summary_of

WHICH_MARKERS = (
    "The recording does not say which of its markers are targets. Choose them in the list."
)
_NO_TARGETS = "It does not say which key was attended, so it cannot train or judge a model."
_KNOWS_ONLY_NAMES = (
    "It is from an earlier version, and knows its recordings only by their names. To judge it, "
    "give each new recording a name of its own."
)
_BIDS_SUBJECT = re.compile(r"sub-[^_.]+")


class Reader:
    """Reads items for one task, and rewrites that task's messages for the page."""

    def __init__(
        self, content: Content, settings: ReadingSettings, keep: tuple[str, ...] = ()
    ) -> None:
        """`keep` is the channels of the model that is to be judged, if any."""
        self._keep = keep
        self._content = content
        self._settings = settings
        self._folders: dict[str, str] = {}  # as the page names them, by where the copies were

    def in_page_terms(self, text: str) -> str:
        for copies, folder in self._folders.items():
            text = text.replace(copies, folder)
        return in_page_terms(text)

    def without_folders(self, page: str) -> str:
        """A report's HTML without the copies' paths."""
        for copies in self._folders:
            page = page.replace(copies, "")
        return in_page_terms(page)

    def recording(self, item: Item) -> Recording:
        return self._recording(item)[0]

    def described(self, item: Item) -> Item:
        """The item with its description. A fault in reading it becomes its problem."""
        try:
            return replace(item, description=self.describe(item))
        except EXPLAINED as error:
            earlier = item.description
            problem = self.in_page_terms(str(error))
            description = Description(
                earlier.person or _subject(item), earlier.day, problem=problem
            )
            if isinstance(error, MissingHint):
                description = replace(description, question=_question_of(error))
            return replace(item, description=description)

    def describe(self, item: Item) -> Description:
        if item.kind == "recording":
            return self._describe_recording(item)
        with self._copied(item) as path:
            if item.kind == "model":
                return describe_model(load_model(path))
            return _describe_trend(path) if item.kind == "trend" else _describe_presses(path)

    def compared(self, models: Sequence[Item], recordings: Sequence[Item]) -> list[Item]:
        """The models, each knowing which of the recordings it was trained on.

        Only a pair that has not been compared before is read.
        """
        answers = {model.id: dict(model.has_seen) for model in models}
        load = cache(self._content.model)
        for item in recordings:
            if unsure := [model for model in models if item.id not in model.has_seen]:
                with suppress(*EXPLAINED):  # a damaged copy is reported when it is used
                    recording = self.recording(item)
                    for model in unsure:
                        answer = was_trained_on(load(model.files[0]), recording)
                        answers[model.id][item.id] = answer is not False
        return [replace(model, has_seen=answers[model.id]) for model in models]

    def _describe_recording(self, item: Item) -> Description:
        if not has_main_file(item.files):
            return Description(problem=f"{item.name} is only part of a recording. Add the rest.")
        recording, markers = self._recording(item)
        notices = [each for each in recording.notices if each != recording.marker_advice]
        has_targets = any(flash.is_target is not None for flash in recording.flashes)
        problem = ""
        if recording.markers:
            problem = WHICH_MARKERS
        elif not recording.flashes:
            events = f"{stem_and_role(item.name)[0]}_events.tsv"
            problem = f"{item.name} has no flashes. Add its table of flashes, {events}."
        elif not has_targets:
            notices.append(_NO_TARGETS)
        return Description(
            person=person_of(recording) or _subject(item),
            day=day_of(recording) or "",
            summary=summary_of(recording),
            notices=tuple(map(self.in_page_terms, notices)),
            problem=problem,
            usable=has_targets and not problem,
            markers=markers,
        )

    def _recording(self, item: Item) -> tuple[Recording, dict[str, int]]:
        """The recording, and the markers that it had before any were chosen from the list."""
        settings = self._settings
        hints: dict[str, Any] = {
            "targets": settings.targets,
            "nontargets": settings.nontargets,
            "channels": settings.channels,
            "keep": self._keep,
            "scale": settings.scale,
            "names": item.answers.names or settings.names,
            "rate": item.answers.rate or settings.rate,
            "board": item.answers.board or settings.board or None,
        }
        with self._copied(item) as path, telling_nothing():
            recording = read_recording(path, **hints)
            markers = recording.markers
            chosen: dict[str, Any] = {
                role: [name for name in markers if settings.roles.get(name) == role]
                for role in ("targets", "nontargets")
            }
            if chosen["targets"]:
                recording = read_recording(path, **(hints | chosen))
        return recording, markers

    @contextmanager
    def _copied(self, item: Item) -> Iterator[Path]:
        with self._content.copied(item.files) as path:
            self._folders[f"{path.parent}{os.sep}"] = item.folder
            yield path


def describe_model(model: Model) -> Description:
    paradigm = f"For {model.paradigm}, on " if model.paradigm else "On "
    channels = counted(len(model.channels), "channel")
    return Description(
        person=composed(model.person),
        day=model.created[:10],
        summary=f"{paradigm}{channels}. {Terms.of(model.paradigm).forecast(model.expected)}",
        notices=() if model.fingerprints else (_KNOWS_ONLY_NAMES,),
        usable=model.expected.usable,
        fingerprint=fingerprint(model),
    )


def _describe_trend(path: Path) -> Description:
    trend = read_trend(path)
    parts = []
    if trend.days:
        n_days = len({day.date for day in trend.days})
        parts.append(f"{counted(n_days, 'day')} of spelling. {trend.verdict}")
    if pressing := pressing_by_day([], trend.switch_days):
        parts.append(f"{counted(len(pressing), 'day')} with the switch.")
        parts.append(pressing_verdict(pressing))
    return Description(composed(trend.person), trend.last_date, " ".join(parts))


def _describe_presses(path: Path) -> Description:
    heading, trials = read_presses(path)
    summary = f"A switch's presses in {counted(len(trials), 'trial')}, with no EEG."
    return Description(composed(heading.person), heading.started[:10], summary)


def _subject(item: Item) -> str:
    """The label by which BIDS names the person, if the file has one."""
    match = _BIDS_SUBJECT.match(item.name)
    return match[0] if match else ""


def _question_of(missing: MissingHint) -> Question:
    preview = tuple(map(tuple, missing.preview))
    return Question(
        missing.hint, missing.question, preview, tuple(missing.suggested), tuple(missing.choices)
    )
