"""The real sound, disk and sticks, put together for the flows."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date
from functools import cache, partial
from pathlib import Path

from speller_runtime.caregiving.edges import DeviceChecker, Edges, WallClock
from speller_runtime.commands.radio_search import RadioSearch
from speller_runtime.commands.sources import is_practice, source_or_absent
from speller_runtime.loop.onsets import Alignment
from speller_runtime.loop.pipeline import Pipeline
from speller_runtime.loop.workers import Workers
from speller_runtime.outside.companion_link import CompanionLink
from speller_runtime.outside.keyboard_cable import KeyboardCable
from speller_runtime.screens.video_driver import has_desktop
from speller_runtime.screens.window import Window
from speller_runtime.settings.sections import Settings
from speller_runtime.sound.alarm import RoomAlarm
from speller_runtime.sound.headphones import make_headphones
from speller_runtime.sound.loudspeaker import make_loudspeaker
from speller_runtime.sound.voice import RoomVoice
from speller_runtime.spelling.sounds import HeadphoneOptions, Headphones
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.disk_stores import DiskStores
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.sessions import RecordedSessions
from speller_runtime.storage.sticks import Sticks
from speller_runtime.storage.transfers import StickTransfers
from speller_runtime.system.calendar_time import trusted_unix_seconds
from speller_runtime.system.failed_update import tell_of_failed_update
from speller_runtime.system.network_runner import NetworkRunner
from speller_runtime.system.power import watch_power
from speller_runtime.system.root_steps import CLOCK_SOCKET
from speller_runtime.system.trainer import DeviceTrainer
from speller_runtime.system.wall_clock import DeviceWallClock, use_saved_offset
from speller_runtime.system.watchdog import is_service
from speller_runtime.text.console import log_fault
from speller_runtime.version import full_version


@contextmanager
def open_edges(
    workers: Workers,
    data: DataFolder,
    settings: Settings,
    pipeline: Pipeline,
    name: str,
    window: Callable[[], Window | None] = lambda: None,
) -> Iterator[Edges]:
    """Start the flows' sound, storage and training for the patient called `name`.

    `window` gives the window, which is opened later.
    Leaving the `with` block saves what is unsaved, and closes the workers.
    """
    practice = is_practice(settings.amplifier.source)
    storage = settings.storage
    patients = Patients(data.path, practice)
    folder = RecordingsFolder(data.path, storage.limit_mb, practice)
    stores = DiskStores(workers, data, patients, folder, name, settings)
    loudspeaker = make_loudspeaker(has_desktop(), settings.sound.headphones)
    headphones = make_headphones(workers, loudspeaker, has_desktop())
    voice = RoomVoice(workers, loudspeaker)
    alarm = RoomAlarm(workers, loudspeaker, voice, settings.sound)
    alignment = Alignment(data.display_delay(), settings.screen.photodiode)
    sessions = RecordedSessions(workers, pipeline, folder, alignment, storage.record_spelling)
    trainer = DeviceTrainer(workers, sessions.worker, folder.folder)
    transfers = StickTransfers(workers, Sticks(Path(storage.sticks), patients), stores, sessions)
    background = NetworkRunner(workers).run
    companion = CompanionLink(data.path, is_service())
    computer = KeyboardCable(workers)
    watch_power(workers)
    tell_of_failed_update(workers)
    reconnect = None if practice else partial(_reconnect, pipeline)
    wall_clock = _open_wall_clock(workers, data)

    @cache
    def open_checker() -> DeviceChecker:
        from speller_runtime.commands.device_check.checker import DeviceParts, LiveChecker

        parts = DeviceParts(window, pipeline, loudspeaker, voice, stores, background)
        return LiveChecker(workers, parts)

    with (
        closing(loudspeaker),
        closing(voice),
        closing(workers),
        closing(alarm),
        closing(stores),
        closing(headphones),
        closing(companion),
        closing(computer),
    ):
        try:
            radio_search = RadioSearch(workers, pipeline, data.path)
            radio_search.undo_unfinished(settings)
            yield Edges(
                voice=voice,
                alarm=alarm,
                headphones=headphones,
                stores=stores,
                sessions=sessions,
                trainer=trainer,
                transfers=transfers,
                companion=companion,
                computer=computer,
                upkeep=workers,
                background=background,
                reconnect=reconnect,
                search_radio=radio_search.start,
                end_radio_search=radio_search.end,
                today=_today,
                unix_seconds=trusted_unix_seconds,
                wall_clock=wall_clock,
                open_checker=open_checker,
                version=full_version(),
            )
        finally:
            sessions.end()


@contextmanager
def open_headphones(settings: Settings) -> Iterator[Headphones]:
    """The headphones alone, for a command that has no other sound."""
    sound = settings.sound
    with (
        closing(make_loudspeaker(has_desktop(), sound.headphones)) as loudspeaker,
        closing(Workers(log_fault)) as workers,
        closing(make_headphones(workers, loudspeaker, has_desktop())) as headphones,
    ):
        headphones.use(HeadphoneOptions(sound.headphones, settings.language, sound.volume, True))
        yield headphones


def _open_wall_clock(workers: Workers, data: DataFolder) -> WallClock | None:
    """None unless this is the installed service, which alone has a way to set the clock."""
    if not (is_service() and CLOCK_SOCKET.exists()):
        return None
    use_saved_offset(data.path)
    return DeviceWallClock(workers, data.path)


def _today() -> str:
    return date.today().isoformat()


def _reconnect(pipeline: Pipeline, settings: Settings) -> None:
    pipeline.exchange(source_or_absent(settings))
