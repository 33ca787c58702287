"""All that the laptop's tools may use of the runtime. It is private, like every submodule."""

from speller_runtime.commands import Outcome, commands_in, options
from speller_runtime.commands.inspect import describe_model
from speller_runtime.decoding.bearings import Footing
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import uniform_prior
from speller_runtime.decoding.learning import TAKING_BACK
from speller_runtime.decoding.stopping import DEFAULT_THRESHOLD, Stopping
from speller_runtime.decoding.trend import Trend
from speller_runtime.errors import EXPLAINED, InputError, writing_to
from speller_runtime.language.word_lists import open_language
from speller_runtime.loop.replay import FlashResult, Replay, Sitting, replay, score_flashes
from speller_runtime.loop.replayed_trials import TrialResult
from speller_runtime.paradigms.keys import LETTER_GROUPS
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.paradigms.presets import ADAPTIVE_TWINS, PRESETS, calibrated_as
from speller_runtime.recordings.events_table import EventsTable
from speller_runtime.recordings.flash_markers import as_marker, flash_in, in_part
from speller_runtime.recordings.folders import stem_and_role, without_companions
from speller_runtime.recordings.opening import Hints, read_recording
from speller_runtime.recordings.plain_reader import (
    FILE_SIZE_LIMIT,
    check_has_flashes,
    check_size,
    conditions_path,
    events_path,
    find_events,
)
from speller_runtime.recordings.plain_writer import PlainWriter, event_cells, table_line
from speller_runtime.recordings.recorded_code import recorded_paradigm
from speller_runtime.recordings.recording import (
    IDLE,
    Conditions,
    RecordedFlash,
    Recording,
    number_trials_by_pauses,
)
from speller_runtime.recordings.table import Table, column_key, name_and_unit
from speller_runtime.recordings.time_axis import TimeAxis
from speller_runtime.recordings.trend_file import TREND_SUFFIX, read_trend
from speller_runtime.recordings.units import guess_unit
from speller_runtime.settings.file import load_settings
from speller_runtime.settings.sections import Settings
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.copying import copy_resampled
from speller_runtime.simulation.person import Habits
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.simulation.typist import SimulatedTypist, Simulation, record_calibration
from speller_runtime.spelling.copy_spelling import tally
from speller_runtime.text.arguments import Names, check_choice, check_number, check_type, listed
from speller_runtime.text.console import show_progress, tabulate, tell
from speller_runtime.text.files import open_text

# fmt: off
__all__ = [  # noqa: RUF022
    # What `speller_tools` gives out as its own
    "read_recording", "Recording", "RecordedFlash", "replay", "Replay", "FlashResult",
    "TrialResult", "Sitting", "Footing", "Simulation", "InputError",
    # Commands, and refusing bad input in the same words
    "commands_in", "Outcome", "options", "describe_model", "tell", "tabulate", "show_progress",
    "EXPLAINED", "writing_to", "Names", "listed", "check_choice", "check_number", "check_type",
    # Reading and writing other formats by the plain format's rules
    "Hints", "Conditions", "IDLE", "stem_and_role", "FILE_SIZE_LIMIT", "check_size",
    "check_has_flashes", "open_text", "Table", "column_key", "name_and_unit", "guess_unit",
    "EventsTable", "TimeAxis", "conditions_path", "events_path", "find_events",
    "number_trials_by_pauses", "PlainWriter", "event_cells", "table_line", "as_marker", "flash_in",
    "in_part", "Trend", "TREND_SUFFIX", "read_trend", "without_companions",
    # Forecasting by the device's own decisions
    "score_flashes", "Decision", "Stopping", "uniform_prior", "DEFAULT_THRESHOLD",
    "recorded_paradigm", "copy_resampled", "tally", "Paradigm", "PRESETS",
    "ADAPTIVE_TWINS", "calibrated_as", "LETTER_GROUPS", "TAKING_BACK",
    # Simulating
    "SimulatedBrain", "SimulatedTypist", "record_calibration", "Settings", "load_settings",
    "open_language", "Habits", "ResampledBrain", "ScoreBank",
]
# fmt: on
