"""Reader for Lab Streaming Layer's XDF."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from speller_bridge.source import MICROVOLTS_IN
from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.flash_markers import flash_in, in_part
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.recordings.refusals import MissingHint
from speller_runtime.recordings.timestamps import LONGEST_GAP_SECONDS, axis_of, rows_from_times
from speller_tools.formats.channel_kinds import is_eeg, likely_names, triggers_among
from speller_tools.formats.markers import annotations_or_pulses
from speller_tools.formats.tables import parse_rows
from speller_tools.formats.triggers import Marker, pulses_in

_Event = tuple[float, str]  # a timestamp and a name
_REPEAT_SECONDS = 0.06  # about how close two streams' copies of one event are
_MOST_CODES = 128  # a stream with more distinct values is a measurement, and not markers


def read(path: Path, hints: Hints) -> Recording:
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    with path.open("rb") as file:  # pyxdf's dejittering would smear a dropout over the whole file
        loaded = pyxdf.load_xdf(file, dejitter_timestamps=False)[0]
    streams = [each for each in loaded if len(each["time_stamps"])]
    parts = _eeg_streams(path, streams, hints.board)
    events = _events(streams)
    eeg, n_joined = _joined(parts)
    values = np.asarray(eeg["time_series"], np.float64)
    described = _channel_descriptions(eeg)
    likely = likely_names(values)
    names = [_field(each, "label") or name for each, name in zip(described, likely, strict=True)]
    kept = [
        n
        for n, each in enumerate(described)
        if (is_eeg(names[n]) and is_eeg(_field(each, "type"))) or hints.keeps(names[n])
    ]
    scales = [MICROVOLTS_IN.get(_field(described[n], "unit").casefold(), 1.0) for n in kept]
    times = _without_false_jumps(eeg["time_stamps"], np.array([time for time, _ in events]))
    rows, measured = rows_from_times(path, times, _rate(eeg))
    rate = _rate(eeg) if abs(_rate(eeg) / measured - 1) < 0.02 else measured
    parsed = parse_rows(path, values[:, kept] * scales, [names[n] for n in kept], rows, rate)
    if not np.array_equal(times, eeg["time_stamps"]):
        parsed.notices.append(
            f"{path}: the EEG's clock jumps and the markers' does not, so the jump is taken out."
        )
    if n_joined < len(parts):
        parsed.notices.append(
            f"{path} has EEG streams of one name at the same time. Only the longest is read."
        )
    if _rate(eeg) not in (0, rate):
        parsed.notices.append(
            f"{path} declares {_rate(eeg):g} Hz, but {rate:g} samples came a second. If the rest "
            "were lost, its flashes may be out of time."
        )
    axis = axis_of(times, rows, rate)
    markers = [Marker(axis.sample_at(time), name) for time, name in events]
    lines = [values[:, column] for column in triggers_among(names)]
    streamed = markers
    markers, parsed.unused_markers = annotations_or_pulses(
        streamed, partial(_pulses_on, lines, rows, rate)
    )
    parsed.markers = markers
    pulsing = (names[n] for n in triggers_among(names) if pulses_in(values[:, n], rate))
    parsed.marker_channels = [] if markers is streamed else [next(pulsing, "")]
    parsed.left_out = [name for name in names if name not in parsed.channels]
    parsed.flashes = None if hints.targets else _speller_stream_flashes(markers, len(parsed.values))
    return parsed.assemble(path, hints)


def _pulses_on(lines: list[Floats], rows: Integers, rate: float) -> list[Marker]:
    """The pulses on the first of these trigger channels that has any."""
    pulses = next(filter(None, (pulses_in(line, rate) for line in lines)), [])
    return [each._replace(sample=int(rows[each.sample])) for each in pulses]


def _eeg_streams(path: Path, streams: list[Any], wanted: str | None) -> list[Any]:
    """The EEG streams to read, which all have one name. `wanted` chooses among several."""
    signals = [each for each in streams if not (_has_markers(each) or 0 < _rate(each) < 50)]
    eeg = list(filter(_is_called_eeg, signals)) or signals
    names = [_field(each["info"], "name") for each in eeg]
    if not eeg:
        raise InputError(f"{path} has no EEG stream. Record again, with that stream ticked.")
    if len(set(names)) > 1 and wanted not in names:
        raise MissingHint(
            f"{path} has the EEG streams {', '.join(names)}. Name one with --board.",
            "board",
            "It holds more than one stream of EEG. Which is the patient's?",
            choices=list(dict.fromkeys(names)),
        )
    return [
        each for each, name in zip(eeg, names, strict=True) if wanted not in names or name == wanted
    ]


def _joined(parts: list[Any]) -> tuple[Any, int]:
    """Join the parts of a stream that was restarted, and count the parts used.

    Of two that overlap in time, only the longer is used.
    """
    kept: list[Any] = []
    for part in sorted(parts, key=lambda each: -len(each["time_stamps"])):
        first, last = part["time_stamps"][[0, -1]]
        if all(last < each["time_stamps"][0] or first > each["time_stamps"][-1] for each in kept):
            kept.append(part)
    kept.sort(key=lambda each: each["time_stamps"][0])
    whole = {key: np.concatenate([e[key] for e in kept]) for key in ("time_stamps", "time_series")}
    return kept[0] | whole, len(kept)


def _is_called_eeg(stream: Any) -> bool:
    return _field(stream["info"], "type").upper() == "EEG"


def _has_markers(stream: Any) -> bool:
    """Whether it is a stream of markers, which some programs declare with a regular rate."""
    info = stream["info"]
    is_named = _field(info, "type").casefold().startswith(("marker", "stim", "event", "trig"))
    is_irregular = not (_rate(stream) or _is_called_eeg(stream))
    return is_named or is_irregular or _field(info, "channel_format") == "string"


def _events(streams: list[Any]) -> list[_Event]:
    """The events of all marker streams, except a stream that repeats a longer one."""
    kept: list[_Event] = []
    for events in sorted(map(_events_of, filter(_has_markers, streams)), key=len, reverse=True):
        known = {(name, round(time / _REPEAT_SECONDS)) for time, name in kept}
        n_repeats = sum(
            any((name, round(time / _REPEAT_SECONDS) + shift) in known for shift in (-1, 0, 1))
            for time, name in events
        )
        kept += events if n_repeats < 0.8 * len(events) else []
    return kept


def _events_of(stream: Any) -> list[_Event]:
    """One stream's events, from its channel that labels targets, or else from its first."""
    times = stream["time_stamps"]
    columns = list(zip(*stream["time_series"], strict=True))
    labels = (
        column
        for each, column in zip(_channel_descriptions(stream), columns, strict=True)
        if _field(each, "label").casefold() in ("target", "is_target") and len({*column}) == 2
    )
    codes = next(labels, columns[0])
    if isinstance(codes[0], str):
        return list(zip(times, codes, strict=True))
    if _rate(stream) and len(times) > 0.5 * _rate(stream) * np.ptp(times) > 0:
        pulses = pulses_in(np.array(codes, np.float64), _rate(stream))
        return [(times[each.sample], each.name) for each in pulses]
    is_continuous = len(set(codes)) > _MOST_CODES  # such as the mouse's position
    return [] if is_continuous else [(t, f"{n:.10g}") for t, n in zip(times, codes, strict=True)]


def _without_false_jumps(times: Floats, events: Floats) -> Floats:
    """Remove jumps in the EEG's timestamps that the markers' clock did not make.

    A jump is false if the later markers fall within the EEG only once it is removed.
    """
    steps = np.diff(times)
    for place in np.flatnonzero((steps > LONGEST_GAP_SECONDS) | (steps < -1))[:10] + 1:
        jump = steps[place - 1] - np.median(steps)
        later = events[events > times[place - 1]]
        n_inside, n_inside_if_removed = (
            ((later >= times[place] - shift) & (later <= times[place:].max() - shift)).sum()
            for shift in (0, jump)
        )
        if n_inside_if_removed > n_inside and (jump < 0 or not n_inside):
            times = np.r_[times[:place], times[place:] - jump]
    return times


def _speller_stream_flashes(markers: list[Marker], n_samples: int) -> list[RecordedFlash] | None:
    """The flashes in this speller's own marker stream, or None if there are none.

    Its trials count from 1 again whenever it is restarted.
    """
    flashes = []
    n_restarts = 0
    latest = 0
    for sample, text, _ in sorted(markers):
        if 0 <= sample < n_samples and (flash := flash_in(text, sample)):
            n_restarts += flash.trial < latest
            flashes.append(in_part(flash, n_restarts))
            latest = flash.trial
    return flashes or None


def _channel_descriptions(stream: Any) -> list[Any]:
    """The description of each channel, which may be empty."""
    described = _child(_child(stream["info"], "desc"), "channels").get("channel", [])
    n_channels = len(stream["time_series"][0])
    return described if len(described) == n_channels else [{}] * n_channels


def _rate(stream: Any) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _child(element: Any, name: str) -> Any:
    """An XML element's first child of that name. pyxdf gives the children as lists."""
    return (element.get(name) or [None])[0] or {}


def _field(element: Any, name: str) -> str:
    return str(_child(element or {}, name) or "")
