"""A device whose simulated headset poses as a Cyton, with a dongle's faults."""

from dataclasses import replace

from speller_bridge import SourceError
from speller_bridge.dongle_faults import BOARD_SILENT
from tests.rigs.bedside import Headset
from tests.rigs.troubled_ward import TroubledWard


class PosingHeadset(Headset):
    def __init__(self):
        super().__init__(numbered=True)
        self.name, self.fault, self.found_on_channel = "The Cyton on COM3", BOARD_SILENT, None

    def open(self):
        if self.fault:
            raise SourceError(self.fault)
        return replace(super().open(), name=self.name, found_on_channel=self.found_on_channel)

    def read(self, now):
        return self.open() if self.fault else super().read(now)


class CytonWard(TroubledWard):
    """`searches` has the time of each. One finds the headset if `board_channel` is set."""

    def __init__(self, folder):
        super().__init__(folder, headset=PosingHeadset())
        self.loop.virtual.frame_seconds = 1 / 12
        self.searches, self.board_channel = [], None
        self.state.edges = self.state.edges._replace(
            search_radio=self._search, end_radio_search=self._end_search
        )

    def _search(self, settings):
        self.searches.append(self.now)
        if self.board_channel is not None:
            self.headset.fault, self.headset.found_on_channel = None, self.board_channel
        self.edges.reconnect(settings)

    def _end_search(self, settings, keep):
        if not keep and self.headset.found_on_channel is not None:
            self.headset.fault, self.headset.found_on_channel = BOARD_SILENT, None
            self.edges.reconnect(settings)
