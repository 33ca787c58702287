"""What a recording was read as, so that its owner can see a misreading."""

from speller_tools import Recording

_MOST_NAMED = 16


def summary_of(recording: Recording) -> str:
    """One sentence on a recording's length, rate, channels and flashes."""
    seconds = len(recording.microvolts) / recording.rate
    lost = f", {counted(recording.n_lost, 'sample')} lost" if recording.n_lost else ""
    channels = f"{counted(len(recording.channels), 'channel')} ({_abridged(recording.channels)})"
    return f"{seconds:,.0f} s at {recording.rate:g} Hz{lost}; {channels}; {_flashes(recording)}."


def _flashes(recording: Recording) -> str:
    flashes = recording.flashes
    trials = recording.trials()
    if recording.markers:
        return counted(len(flashes), "marker")
    if not flashes:
        return "no flashes"
    targets = counted(sum(bool(flash.is_target) for flash in flashes), "target")
    keys = tuple(trial.target for trial in trials if trial.target)
    attended = f" ({_abridged(keys)})" if keys else ""
    return f"{len(flashes):,} flashes with {targets}, in {counted(len(trials), 'trial')}{attended}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _abridged(names: tuple[str, ...]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (", …" if len(names) > _MOST_NAMED else "")
