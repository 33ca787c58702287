"""A simulated person's EEG through an emulated Cyton's bytes, on a clock that does not wait."""

from contextlib import closing
from dataclasses import replace

from speller_bridge.drivers.cyton import Cyton
from speller_bridge.naming import NamedSource
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.listeners import ModelListener
from speller_runtime.loop.onsets import Alignment
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.spelling.copy_spelling import copy_spell, cues_for
from speller_runtime.storage.recordings_folder import RecordingsFolder
from tests.bridge.emulators import CytonBoard

CHANNELS = ("Pz", "PO7", "PO8")


class CytonOnAHead:
    def __init__(self, brain, link):
        self._brain, self._link = brain, link
        self._board, self._driver, self._number = CytonBoard(), Cyton(), 0

    def open(self):
        board = CytonBoard().plug_in(self._link)
        with closing(Cyton(str(self._link))) as driver:
            info = driver.open()
        board.unplug()
        return replace(info, name=info.name.replace(str(self._link), "/dev/ttyUSB0"))

    def read(self, now):
        chunk, data = self._brain.read(now), b""
        for microvolts in chunk.microvolts if chunk else ():
            self._board.override = dict(enumerate((microvolts / self._board.scale).round()))
            data += self._board.packet(self._number)
            self._number += 1
        return self._driver.parse(data)

    def close(self):
        pass


def spell(folder, text, seed, model=None, through_cyton=True):
    """Copy `text` live. Returns what was selected, and the recording's path."""
    source = brain = SimulatedBrain(seed, 2.0, CHANNELS)
    if through_cyton:
        source = NamedSource(CytonOnAHead(brain, folder / "tty"), (*CHANNELS, *"-----"))
    rule, trials = Stopping("fixed", sequences=5), []
    with closing(FrameLoop(source, seed)) as loop:
        info = loop.acquisition.connect()
        decoder = model and Decoder(model.likelihood, None)

        def flow():
            cues = cues_for(preset("matrix"), text)
            trials.extend((yield from copy_spell(loop.presenter, cues, rule, decoder)))

        with closing(
            RecordingsFolder(folder, 100).start("calibration", info, "", None, rule)
        ) as recorder:
            loop.pipeline.begin(
                model and ModelListener(model, info, decoder), recorder, Alignment()
            )
            loop.run(flow(), None, [SimulatedPerson(brain).watch])
    return "".join(
        trial.selected.name if trial.selected else "-" for trial in trials
    ), recorder.path
