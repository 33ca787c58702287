"""Filling the report's HTML template with its findings, charts and tables."""

import base64
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from speller_runtime.training.dataset import Dataset
from speller_runtime.training.forecast import paradigm_of
from speller_tools.analysis.follow_up import Visit
from speller_tools.analysis.pressing import pressing_verdict
from speller_tools.reporting.bedside import Bedside
from speller_tools.reporting.charts import draw_charts
from speller_tools.reporting.findings import Findings
from speller_tools.reporting.tables import bedside_tables, make_tables, visit_table
from speller_tools.training import citi

_TEMPLATE = Path(__file__).with_name("report.html")
_NEGLIGIBLE_AUC = 0.01
_LONGEST_NAME = 40  # characters of a person's name, in a file's name or a page's margin


class Heading(NamedTuple):
    """Whom and what a report is about."""

    person: str
    day: str  # of the latest recording, or else of the report
    subject: str  # which model is judged, and on what
    notices: Sequence[str] = ()  # what the reader must know before the verdict

    @property
    def file_name(self) -> str:
        """A name for the report's file that every file system accepts."""
        words = re.findall(r"[^\s\x00-\x1f\x7f<>:\"/\\|?*.]+", self.person[:_LONGEST_NAME])
        return "-".join(["speller-report", *words, self.day]) + ".html"


def render(
    heading: Heading, findings: Findings | None, bedside: Bedside, visit: Visit | None = None
) -> str:
    """The report as one HTML page, with its charts and tables inside it.

    There are no `findings` for somebody who has used only the switch.
    """
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["percent"] = "{:.0%}".format
    environment.filters["css_text"] = _css_text
    tables = bedside_tables(bedside)
    if findings:
        tables |= make_tables(findings)
    if findings and visit:
        tables["models"] = visit_table(visit, findings.terms)
    return environment.from_string(_TEMPLATE.read_text("utf-8")).render(
        heading=heading,
        findings=findings,
        bedside=bedside,
        pressing_verdict=pressing_verdict(bedside.pressing),
        visit=visit,
        follow_up=visit.follow_up() if visit else None,
        tables=tables,
        **(_about_the_eeg(findings) if findings else {}),
    )


def _about_the_eeg(findings: Findings) -> dict[str, Any]:
    montages = findings.montages
    data = findings.trained.data
    enough = [each for each in montages if each.auc > montages[0].auc - _NEGLIGIBLE_AUC]
    notices = [_without_flags(notice) for each in data.recordings for notice in each.notices]
    notices += [notice.replace("flashes", findings.terms.stimuli) for notice in data.notices]
    return {
        "model": findings.trained.model,
        "data": data,
        "terms": findings.terms,
        "forecast_as": _forecast_as(data),
        "notices": notices,
        "charts": draw_charts(findings),
        "droppable": [name for name in data.channels if enough and name not in enough[-1].channels],
        "citi_sequences": citi.SEQUENCES,
        "code": _code_of(data),
    }


def _without_flags(notice: str) -> str:
    """The notice with each command-line flag as a setting's name, for a reader with no terminal."""
    return re.sub(r"(?<!\S)--([a-z]+)", lambda flag: f"“{flag[1].capitalize()}”", notice)


def _css_text(text: str) -> str:
    """Text for the inside of a CSS string, with every character escaped."""
    return "".join(f"\\{ord(character):06x}" for character in text[:_LONGEST_NAME])


def _code_of(data: Dataset) -> str:
    """Words for the flash code that the modelled accuracies assume."""
    name = paradigm_of(data).name
    if name == data.paradigm:
        return name
    return "a 6×6 matrix" if name == "matrix" else "the recorded flashes"


def _forecast_as(data: Dataset) -> str:
    """A clause on what the forecast assumes, if that is not the recordings' named paradigm."""
    paradigm = paradigm_of(data)
    if paradigm.name == data.paradigm:
        return ""
    pause = f"with {paradigm.timing.pause:g} s between selections"
    if paradigm.name == "matrix":
        return f", forecast as a 6×6 matrix at its pace {pause}"
    return f", forecast on its own {len(paradigm.layout.keys)} keys and flashes {pause}"
