"""Running the measurements of "Check this device" on the live screen, amplifier and voice."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from speller_models.atomic import write_atomically
from speller_models.background import Background
from speller_models.wording import Text
from speller_runtime.caregiving.edges import CheckResult, SpeechOptions
from speller_runtime.commands.device_check import findings
from speller_runtime.commands.device_check.page import Finding, compose_page
from speller_runtime.commands.device_check.speeds import time_voice, time_words
from speller_runtime.loop.frame_meter import FrameMeter
from speller_runtime.loop.link_meter import LinkMeter
from speller_runtime.loop.pipeline import Pipeline
from speller_runtime.loop.workers import Worker, Workers
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.screens.window import Window
from speller_runtime.screens.window_facts import describe_window
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.sound.voice import RoomVoice
from speller_runtime.spelling.senses import Senses, Signal
from speller_runtime.storage.data_folder import LAST_CHECK_FILE
from speller_runtime.storage.disk_stores import DiskStores
from speller_runtime.system.power import PowerState, read_power

_LONGEST_SECONDS = 240.0


class DeviceParts(NamedTuple):
    """The running parts that are measured."""

    window: Callable[[], Window | None]  # None on a virtual display
    pipeline: Pipeline
    loudspeaker: Loudspeaker
    voice: RoomVoice
    stores: DiskStores
    background: Background  # the language network's worker


class LiveChecker:
    """Begins checks, and keeps the last one's page. It implements `DeviceChecker`."""

    def __init__(self, workers: Workers, parts: DeviceParts) -> None:
        self._parts = parts
        self._file = parts.stores.data.path / LAST_CHECK_FILE
        self._page = ""  # kept here too, since the card may be full
        self._measurement: LiveMeasurement | None = None
        self._worker = workers.start(Text("Something went wrong"))
        workers.start("", self._read_power)  # apart, so that it goes on while the voice is timed

    def last_page(self) -> Future[str]:
        return self._worker.submit(self._load)

    def begin(self) -> "LiveMeasurement":
        self._measurement = LiveMeasurement(self._parts, self._worker, self._keep)
        return self._measurement

    def _read_power(self) -> None:
        if (measurement := self._measurement) and measurement.is_open:
            measurement.power.append(read_power())

    def _load(self) -> str:
        with suppress(OSError):
            return self._page or self._file.read_text("utf-8", "replace")
        return ""

    def _keep(self, page: str) -> None:
        self._page = page
        with suppress(OSError):
            write_atomically(self._file, page.encode())


class LiveMeasurement:
    """One check in progress. It implements `Measurement`."""

    def __init__(self, parts: DeviceParts, worker: Worker, keep: Callable[[str], None]) -> None:
        self._parts = parts
        self._worker = worker
        self._keep = keep
        self._window = parts.window()
        self._frames = FrameMeter()
        self._link = LinkMeter()
        self._paradigm: Paradigm | None = None
        self._signal = Signal()
        self._n_late_before = 0
        self.power: list[PowerState] = []
        self.is_open = True

    def note_frame(self, senses: Senses, paradigm: Paradigm) -> None:
        if self._paradigm is None:
            self._n_late_before = self._n_late
            self._parts.pipeline.tap = self._link.add
        self._paradigm = paradigm
        self._signal = senses.signal
        self._frames.add(senses.now)

    def finish(self, is_heard: bool, options: SpeechOptions) -> Future[CheckResult]:
        parts = self._parts
        assert self._paradigm, "there has been no frame"
        parts.pipeline.tap = None
        description = describe_window(self._window) if self._window else []
        n_late = self._n_late - self._n_late_before
        screen = partial(findings.of_screen, self._frames, n_late, self._paradigm, description)
        started = parts.voice.start_natural()
        words = parts.background(partial(time_words, parts.stores.language.vocabulary))

        def conclude() -> CheckResult:
            # The words are awaited first, or they and the voice would slow each other.
            suggestions = words.result(_LONGEST_SECONDS)
            voice = time_voice(options.simple, parts.voice.natural, started)
            power = [*self.power, read_power()]
            return self._result_of(
                screen(has_power_fault=any(each.faults for each in power)),
                findings.of_sound(parts.loudspeaker, is_heard),
                findings.of_amplifier(self._link, self._signal),
                findings.of_power(power),
                voice,
                suggestions,
            )

        return self._worker.submit(conclude, _LONGEST_SECONDS)

    def close(self) -> None:
        self.is_open = False
        self._parts.pipeline.tap = None

    @property
    def _n_late(self) -> int:
        return self._window.n_late if self._window else 0

    def _result_of(self, *found: Finding) -> CheckResult:
        page = compose_page(found)
        self._keep(page)
        return CheckResult([(each.part, each.summary) for each in found], page)
