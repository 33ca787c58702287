"""The report's tables, which are shown in the page and can be saved from it."""

import codecs
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from speller_models.model import Expectation
from speller_runtime.recordings.plain_writer import table_line
from speller_tools.analysis.follow_up import Visit
from speller_tools.analysis.pressing import PressingDay
from speller_tools.analysis.terms import Terms
from speller_tools.reporting.bedside import Bedside
from speller_tools.reporting.findings import Findings

_HEADINGS = {
    "models": "Model|{terms.auc}|Right|{terms.speed_unit}",
    "paradigms": "Paradigm|AUC|Right|Characters a minute",
    "electrodes": "Electrode|State|Good|Size (µV)|Near-duplicate of",
    "timing": "Recording|Seconds|Lost samples|{terms.stimuli}|Unusable|"
    "Interval (ms)|Jitter (ms)|Late frames",
    "components": "Rank|Largest at|Best AUC|At (ms)|Largest SVM weight",
    "accuracy": "Sequences|Trials|Right|95% interval|Bits a minute|Practical",
    "letters": "Sequences|{terms.trial}s|Right|Mistakes",
    "counts": "Recording|Trial|Key|Shown|Counted|Error",
    "intervals": "Interval (ms)|Targets|α|Fit (dB)",
    "detections": "Interval (ms)|Targets|Targets right|Non-targets|Non-targets right",
    "montages": "Electrodes|{terms.auc}|Keep",
    "trend": "Number|Recording|Started|{terms.auc}",
    "days": "Day|Model|Selections|Keys a minute|Taken back|Response|Without learning",
    "switch": "Day|Reaction (s)|Missed|Strays a minute",
    "recorded switch": "Day|Use|Selections|Presses|Taken back|Reaction (s)|Missed|Strays a minute",
}
_MOST_COMPONENTS = 8
_MOST_MISTAKES = 5


class Table(NamedTuple):
    """One table of the report, with its cells ready to print."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]

    def as_csv(self) -> bytes:
        """The table as CSV, with the byte order mark by which Excel recognises UTF-8."""
        return codecs.BOM_UTF8 + b"".join(
            table_line(row, ",") for row in (self.headings, *self.rows)
        )


def _number(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


def make_tables(findings: Findings) -> dict[str, Table]:
    """The tables about the EEG, by name."""
    rows: dict[str, list[Sequence[object]]] = defaultdict(list)
    terms = findings.terms
    for model in [findings.trained.model, *findings.rivals] if findings.rivals else []:
        rows["paradigms"].append((model.paradigm, *_forecast_cells(model.expected, Terms())))
    for name, verdict, good_share, microvolts, twins in findings.electrodes:
        size = _number(microvolts, ".1f")
        rows["electrodes"].append((name, verdict, f"{good_share:.0%}", size, ", ".join(twins)))
    for name, seconds, *counts, soa, jitter, late_frames in findings.timings:
        pace = f"{1000 * soa:.0f}", f"{1000 * jitter:.1f}"
        rows["timing"].append((name, f"{seconds:.0f}", *counts, *pace, late_frames))
    for sequences, n_trials, accuracy, low, high, bits, practical in findings.curve.steps:
        figures = f"{low:.0%} to {high:.0%}", f"{bits:.1f}", f"{practical:.1f}"
        rows["accuracy"].append((sequences, n_trials or "–", f"{accuracy:.0%}", *figures))
    rows |= _rows_from_the_papers(findings)
    for channels, auc in findings.montages:
        rows["montages"].append((len(channels), f"{auc:.3f}", ", ".join(channels)))
    for number, (name, started, auc) in enumerate(findings.sessions, 1):
        rows["trend"].append((number, name, started or "–", f"{auc:.3f}"))
    tables = {name: _table(name, rows[name], terms) for name in rows}
    if terms.by_ear:  # the last column is of the screen's frames
        headings, timings = tables["timing"]
        tables["timing"] = Table(headings[:-1], [row[:-1] for row in timings])
    return tables


def visit_table(visit: Visit, terms: Terms) -> Table:
    """The existing model as it was promised and as it does now, and the new one."""
    models = {
        "Existing, as its calibration promised": visit.model,
        "Existing, on these recordings": visit.fixed.model,
    }
    if visit.needs_adapting:
        models["Existing, while the device adapts it"] = visit.followed.model
    if visit.new:
        models["New, cross-validated on these recordings"] = visit.new.model
    rows = [(label, *_forecast_cells(model.expected, terms)) for label, model in models.items()]
    return _table("models", rows, terms)


def bedside_tables(bedside: Bedside) -> dict[str, Table]:
    """The tables of daily use: by EEG, and with the switch."""
    days = bedside.trend.days if bedside.trend else ()
    models = list(dict.fromkeys(day.model for day in days))
    rows = []
    for day in days:
        shares = (day.share_taken_back, day.response, day.response_unlearnt)
        counts = [models.index(day.model) + 1, day.selections]
        speed = f"{day.keys_a_minute:.1f}"
        rows.append((day.date, *counts, speed, *(f"{share:.0%}" for share in shares)))
    return {"days": _table("days", rows, Terms()), "switch": _switch_table(bedside.pressing)}


def _switch_table(days: Sequence[PressingDay]) -> Table:
    if any(day.ways for day in days):
        rows = [(day.date, *_count_cells(day), *_estimate_cells(day)) for day in days]
        return _table("recorded switch", rows, Terms())
    return _table("switch", [(day.date, *_estimate_cells(day)) for day in days], Terms())


def _table(name: str, rows: Sequence[Sequence[object]], terms: Terms) -> Table:
    headings = _HEADINGS[name].format(terms=terms).split("|")
    return Table(
        [each[0].upper() + each[1:] if each.isascii() else each for each in headings], rows
    )


def _forecast_cells(expected: Expectation, terms: Terms) -> tuple[str, str, str]:
    if not expected.usable:
        return f"{expected.auc:.3f}", "–", "–"
    right = min(expected.right, 0.99)  # as in the forecast's words
    return f"{expected.auc:.3f}", f"{right:.0%}", f"{terms.speed(expected):.1f}"


def _count_cells(day: PressingDay) -> Sequence[object]:
    if not day.ways:
        return ["–"] * 4
    return ", ".join(day.ways), day.n_selections, day.n_presses, day.n_cancelled


def _estimate_cells(day: PressingDay) -> Sequence[str]:
    if not (found := day.statistics):
        return ["–"] * 3
    return f"{found.reaction:.2f}", f"{found.p_miss:.0%}", f"{60 * found.stray_rate:.1f}"


def _rows_from_the_papers(findings: Findings) -> dict[str, list[Sequence[object]]]:
    ranked = findings.components.ranked if findings.components else []
    return {
        "components": [
            (rank, c.channel, f"{c.auc:.3f}", f"{1000 * c.seconds:.0f}", f"{c.weight:.2f}")
            for rank, c in enumerate(ranked[:_MOST_COMPONENTS], 1)
        ],
        "letters": [
            (step.sequences, step.n_letters, f"{step.accuracy:.0%}", _mistakes(step.mistakes))
            for step in (findings.letters.steps if findings.letters else [])
        ],
        "counts": [
            (c.recording, c.trial, c.key, c.shown, _number(c.answer, "d"), _number(c.error, "d"))
            for c in findings.counts.trials
        ],
        "intervals": [
            (_span(seconds, snr_db is None), n_targets, f"{alpha:.2f}", _number(snr_db, ".1f"))
            for seconds, n_targets, _, alpha, snr_db in findings.intervals
        ],
        "detections": [
            (_span(seconds, or_more), n, _number(right, ".0%"), n_others, _number(others, ".0%"))
            for seconds, or_more, n, right, n_others, others in findings.detections
        ],
    }


def _span(seconds: float, or_more: bool) -> str:
    return f"{1000 * seconds:.0f} or more" if or_more else f"{1000 * seconds:.0f}"


def _mistakes(pairs: Sequence[tuple[str, str]]) -> str:
    named = [f"{chosen} for {target}" for target, chosen in pairs[:_MOST_MISTAKES]]
    return ", ".join(named) + (", …" if len(pairs) > _MOST_MISTAKES else "")
