"""Filling the report's HTML template with its findings, charts and tables."""

import base64
from pathlib import Path

import jinja2

from speller_runtime.training.dataset import Dataset
from speller_runtime.training.forecast import paradigm_of
from speller_tools.reporting.charts import draw_charts
from speller_tools.reporting.findings import Findings
from speller_tools.reporting.tables import make_tables
from speller_tools.training import citi

_TEMPLATE = Path(__file__).with_name("report.html")
_NEGLIGIBLE_AUC = 0.01


def render(findings: Findings) -> str:
    """The report as one HTML page, with its charts and tables inside it."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["percent"] = "{:.0%}".format
    montages = findings.montages
    data = findings.trained.data
    enough = [each for each in montages if each.auc > montages[0].auc - _NEGLIGIBLE_AUC]
    return environment.from_string(_TEMPLATE.read_text("utf-8")).render(
        findings=findings,
        model=findings.trained.model,
        data=data,
        forecast_as=_forecast_as(data),
        notices=[*(notice for each in data.recordings for notice in each.notices), *data.notices],
        charts=draw_charts(findings),
        tables=make_tables(findings),
        droppable=[name for name in data.channels if enough and name not in enough[-1].channels],
        citi_sequences=citi.SEQUENCES,
        code=_code_of(data),
    )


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
