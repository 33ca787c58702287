"""The bedside's search for a Cyton's radio channel, which is undone unless somebody confirms it."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from speller_models.atomic import sync_folder, write_atomically
from speller_runtime.commands.sources import is_practice, make_source
from speller_runtime.errors import EXPLAINED
from speller_runtime.loop.pipeline import Pipeline
from speller_runtime.loop.workers import Worker, Workers
from speller_runtime.settings.sections import Settings

if TYPE_CHECKING:
    from speller_bridge.drivers.dongle import ChannelSearch

HOME_FILE = "radio.channel"  # in the data folder: the dongle's own, while it may be on another


class RadioSearch:
    """The edges `search_radio` and `end_radio_search`. The signal thread does their work."""

    def __init__(self, workers: Workers, pipeline: Pipeline, data: Path) -> None:
        self._workers = workers
        self._pipeline = pipeline
        self._file = data / HOME_FILE
        self._search: ChannelSearch | None = None

    def undo_unfinished(self, settings: Settings) -> None:
        """Undo a search that a power cut or a crash left open. Call it at the start."""
        if is_practice(settings.amplifier.source):
            return
        with suppress(OSError, ValueError, *EXPLAINED):  # as a rule there is no such file
            home = int(self._file.read_bytes())
            from speller_bridge.drivers.dongle import CHANNELS, ChannelSearch

            if home in CHANNELS:
                self._search = ChannelSearch(home, self._save_home)
                self.end(settings, keep=False)

    def start(self, settings: Settings) -> None:
        from speller_bridge.drivers.dongle import ChannelSearch

        self._search = self._search or ChannelSearch(save_home=self._save_home)
        self._search.renew()
        self._pipeline.exchange(make_source(settings, search_radio=self._search))

    def end(self, settings: Settings, keep: bool) -> None:
        if self._search and keep:
            self._search.keep()
            self._worker.submit(lambda: self._save_home(None))
        elif self._search:
            self._search.undo()
            self._pipeline.exchange(make_source(settings, search_radio=self._search))

    @cached_property
    def _worker(self) -> Worker:
        return self._workers.start("")

    def _save_home(self, home: int | None) -> None:
        with suppress(OSError):  # a full card must not keep a headset from being found
            if home is None:
                self._file.unlink()
                sync_folder(self._file.parent)
            else:
                write_atomically(self._file, str(home).encode())
