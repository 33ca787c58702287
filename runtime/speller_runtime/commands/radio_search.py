"""The bedside's search for a Cyton's radio channel, which is undone unless somebody confirms it."""

from typing import TYPE_CHECKING

from speller_runtime.commands.sources import make_source
from speller_runtime.loop.pipeline import Pipeline
from speller_runtime.settings.sections import Settings

if TYPE_CHECKING:
    from speller_bridge.drivers.dongle import ChannelSearch


class RadioSearch:
    """The edges `search_radio` and `end_radio_search`. The signal thread does their work."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._search: ChannelSearch | None = None

    def start(self, settings: Settings) -> None:
        from speller_bridge.drivers.dongle import ChannelSearch

        self._search = self._search or ChannelSearch()
        self._search.renew()
        self._pipeline.exchange(make_source(settings, search_radio=self._search))

    def end(self, settings: Settings, keep: bool) -> None:
        if self._search and not keep:
            self._search.undo()
            self._pipeline.exchange(make_source(settings, search_radio=self._search))
        self._search = None
