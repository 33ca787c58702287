"""The result that every reader fills in, and the checks that turn it into a `Recording`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from speller_models.arrays import Floats
from speller_models.channels import electrode, plain_name
from speller_runtime.errors import InputError
from speller_runtime.recordings.events_table import EventsTable
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import find_events
from speller_runtime.recordings.recording import Conditions, RecordedFlash, Recording
from speller_runtime.recordings.time_axis import TimeAxis
from speller_runtime.recordings.units import guess_unit
from speller_tools.formats.channel_kinds import is_eeg
from speller_tools.formats.electrode_names import spare_inputs
from speller_tools.formats.markers import flashes_from, unused_notice, without_repeats
from speller_tools.formats.sidecars import listed_markers, unwanted_channels
from speller_tools.formats.states import with_consistent_keys
from speller_tools.formats.triggers import Marker

_MOST_NAMED = 6
_Event = TypeVar("_Event", Marker, RecordedFlash)


@dataclass
class ParsedRecording:
    """What a reader found in a file, before its units are checked and its markers interpreted."""

    rate: float  # Hz
    channels: Sequence[str]
    values: Floats  # (n_samples, n_channels), meant to be microvolts
    markers: Sequence[Marker] = ()
    flashes: Sequence[RecordedFlash] | None = None  # where the format itself explains them
    axis: TimeAxis | None = None  # the file's own time, if that is not evenly spaced from 0
    left_out: Sequence[str] = ()  # channels that are not EEG
    marker_channels: Sequence[str] = ()  # of those, the ones that `markers` come from
    may_have_spare_inputs: bool = True  # false if the speller itself chose the channels
    placed: Sequence[str] = ()  # channels whose place on the scalp the file gives
    unused_markers: Sequence[Marker] = ()  # of a second source, which gave way to `markers`
    notices: list[str] = field(default_factory=list)
    conditions: Conditions = field(default_factory=Conditions)
    priors: dict[int, dict[str, float]] = field(default_factory=dict)  # by trial, then by key

    def assemble(self, path: Path, hints: Hints, on_disk: bool = True) -> Recording:
        """Check the rate and the units, turn markers into flashes, and return the recording.

        With `on_disk`, files beside `path` are read too: a table of events replaces the file's own
        markers, and a BIDS table of channels can exclude some. This object is changed in place.
        """
        table = find_events(path) if on_disk else None
        if not table:
            self.left_out = [name for name in self.left_out if name not in self.marker_channels]
        self._leave_out_other_channels(path, unwanted_channels(path) if on_disk else set())
        self._leave_out_spare_inputs(path, hints)
        if len(self.values) < 2 or not self.channels or np.isnan(self.values).all():
            raise InputError(f"{path} is empty: it holds no EEG. Export it with its EEG channels.")
        rate = hints.rate or self.rate
        if not 50 <= rate <= 20_000:
            raise InputError(
                f"{path} implies {rate:g} samples a second. If that is wrong, give the true "
                "--rate; if it is right, export the raw EEG, with every sample."
            )
        self.values[np.isinf(self.values)] = np.nan
        unit, factor = guess_unit(self.values, rate)
        if factor != 1:
            self.values *= factor
            self.notices.append(
                f"{path} cannot be in the unit that it implies; it is read as {unit}."
            )
        channels = tuple(map(plain_name, self.channels))
        recording = Recording(str(path), rate, channels, self.values, conditions=self.conditions)
        recording = self._with_flashes(recording, hints, table)
        return replace(recording, notices=(*self.notices, *recording.notices))

    def _leave_out_other_channels(self, path: Path, unwanted: set[str]) -> None:
        """Drop the unwanted channels, and add a notice of them and of those in `left_out`."""
        dropped = sorted(unwanted & set(self.channels))
        self._drop(dropped)
        others = [*dict.fromkeys(filter(None, [*self.left_out, *dropped]))]
        # However long the list, whatever could be an electrode is named.
        named = [
            name
            for place, name in enumerate(others)
            if place < _MOST_NAMED or name in dropped or is_eeg(name)
        ]
        if named:
            names = ", ".join(named) + (" and others" if len(named) < len(others) else "")
            self.notices.append(f"{path}: left out as not EEG, or as marked bad: {names}.")

    def _leave_out_spare_inputs(self, path: Path, hints: Hints) -> None:
        """Drop the channels that name no electrode, unless they are named, chosen or placed."""
        if not self.may_have_spare_inputs or len(hints.names) >= len(self.channels):
            return
        chosen = set(map(electrode, (*hints.channels, *hints.keep, *self.placed)))
        spare = [name for name in spare_inputs(self.channels) if electrode(name) not in chosen]
        self._drop(spare)
        if spare:
            self.notices.append(
                f"{path}: left out as spare inputs or other sensors: {', '.join(spare)}. If one is "
                "an electrode on the scalp, list it among the channels to use."
            )

    def _drop(self, names: Sequence[str]) -> None:
        if names:
            kept = [column for column, name in enumerate(self.channels) if name not in names]
            self.channels = [self.channels[column] for column in kept]
            self.values = self.values[:, kept]

    def _with_flashes(self, recording: Recording, hints: Hints, table: Path | None) -> Recording:
        """Add the flashes, from a table of events, the format's own flashes or the markers."""
        path = Path(recording.name)
        rate = recording.rate
        markers = self.markers
        if table:
            axis = self.axis or TimeAxis(0.0, rate, np.array([0, len(self.values) - 1]))
            listed = listed_markers(table, axis)
            if listed is None:
                return EventsTable(table, axis, path, from_device=False).added_to(recording)
            markers = listed
        if self.flashes is not None:
            flashes = tuple(self._inside(path, self.flashes))
            return replace(recording, flashes=flashes, priors=self.priors)
        # If one code stands for several raw values of the port, some bits were masked out.
        raw_codes = {(name, alias) for _, name, alias in markers if alias and name.isdecimal()}
        if not table and len(raw_codes) > len({name for name, _ in raw_codes}):
            self.notices.append(f"{path}: bits of its trigger that follow no flash are ignored.")
        self.notices += [] if table else unused_notice(path, self.unused_markers)
        distinct = without_repeats(self._inside(path, markers), rate)
        flashes_found, unexplained = flashes_from(path, distinct, rate, hints, self.notices)
        consistent = with_consistent_keys(flashes_found)
        if consistent != flashes_found:
            self.notices.append(
                f"{path}: its targets do not fit its keys, so only labels are kept."
            )
        recording = replace(recording, flashes=tuple(consistent), markers=unexplained)
        return replace(recording, notices=(recording.marker_advice,)) if unexplained else recording

    def _inside(self, path: Path, events: Sequence[_Event]) -> list[_Event]:
        """The events that lie within the EEG. Raises InputError if more than a few do not."""
        inside = [each for each in events if 0 <= each.sample < len(self.values)]
        n_outside = len(events) - len(inside)
        if n_outside > max(2, 0.1 * len(events)) or (events and not inside):
            raise InputError(
                f"{path}: {n_outside} of its {len(events)} markers lie outside its EEG, which "
                "is truncated or on another clock. Export both again from one recording."
            )
        if n_outside:
            self.notices.append(f"{path}: {n_outside} markers outside the EEG are left out.")
        return inside
