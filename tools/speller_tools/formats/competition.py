"""Reader for the .mat layouts of BCI Competitions II and III.

They state neither the rate, the scale nor the channels' names.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage, signal

from speller_bridge.source import numbered_channels
from speller_models.arrays import Floats
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.recording import IDLE, RecordedFlash
from speller_runtime.recordings.refusals import MissingHint
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.states import Symbols, flashes_in, line_symbols, with_consistent_keys

MATRIX = ("ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "56789_")
_MONTAGE_64 = """
    FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2
    AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4
    P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"""
_RATE = 240.0
# This makes Competition II's counts the size of EEG. Their true scale is unknown.
_MICROVOLTS_PER_COUNT = 0.01
_USUAL_RATES = (240, 250, 256, 500, 512, 1000, 1024, 2048, 128, 200)
_STATES = ("StimulusCode", "StimulusType", "Flashing", "PhaseInSequence")
_EPOCH_SECONDS = 0.8


def parse(path: Path, content: dict[str, Any], hints: Hints) -> ParsedRecording:
    """Parse a file's variables, joining its blocks (one a character) into one signal."""
    blocks = content["Signal" if "Signal" in content else "signal"].astype(np.float64)
    if blocks.ndim != 3:  # it must be (n_blocks, n_samples, n_channels)
        blocks = blocks[None] * (_MICROVOLTS_PER_COUNT if "signal" in content else 1)
    n_channels = blocks.shape[2]
    is_full_montage = n_channels == len(_MONTAGE_64.split())
    rate = hints.rate or (_RATE if is_full_montage else rate_by_mains(path, blocks))
    names = _MONTAGE_64.split() if is_full_montage else numbered_channels(n_channels)
    flashes = with_consistent_keys(_flashes(content, blocks.shape[:2], rate))
    for block in range(1, len(blocks)):  # a step between blocks would ring in the filter
        blocks[block] += blocks[block - 1, -1] - blocks[block, 0]
    parsed = ParsedRecording(rate, names, blocks.reshape(-1, n_channels), flashes=flashes)
    if not hints.rate:
        parsed.notices.append(
            f"{path} states no rate; {rate:g} Hz is assumed. --rate changes that."
        )
    return parsed


def _flashes(content: Any, shape: tuple[int, ...], rate: float) -> list[RecordedFlash]:
    """The flashes of all blocks, on the joined signal. `shape` is `(n_blocks, n_samples)`."""
    states = {
        name: np.reshape(content[name], shape).astype(np.int64)
        for name in _STATES
        if name in content
    }
    n_codes = int(states["StimulusCode"].max())
    single: Symbols = {code: (f"key{code}",) for code in range(1, n_codes + 1)}
    symbols = line_symbols(MATRIX, rows_first=False) if n_codes == 12 else single
    if shape[0] == 1:
        return flashes_in({name: state[0] for name, state in states.items()}, rate, symbols)
    cues = [str(np.ravel(cue)[0]).casefold() for cue in np.ravel(content.get("TargetChar", []))]
    flashes = []
    for block in range(shape[0]):
        idle = cues[block : block + 1] == [IDLE]
        own = {name: each[block] for name, each in states.items()}
        for flash in flashes_in(own, rate, symbols):
            if flash.sample + _EPOCH_SECONDS * rate < shape[1]:  # or its epoch would spill over
                moved = replace(flash, sample=block * shape[1] + flash.sample, trial=block + 1)
                flashes.append(replace(moved, target=IDLE, is_target=False) if idle else moved)
    return flashes


def rate_by_mains(path: Path, blocks: Floats) -> float:
    """Infer the sampling rate from where 50 or 60 Hz mains lies in the spectrum.

    Mains leaves a peak, or a notch where it was filtered out. `blocks` is
    `(n_blocks, n_samples, n_channels)`. Raises InputError if no usual rate fits.
    """
    cycles, power = signal.welch(blocks[:20, :50_000], nperseg=min(1024, blocks.shape[1]), axis=1)
    level = np.log(power.mean(axis=(0, 2)) + 1e-30)
    sharpness = np.abs(level - ndimage.median_filter(level, 41)) * (cycles > 0.02)
    line_frequency = cycles[sharpness.argmax()]  # in cycles per sample
    for rate in _USUAL_RATES:
        miss = min(abs(line_frequency * rate - mains) for mains in (50, 60))
        if sharpness.max() > 1.5 and miss < rate / 1000:
            return float(rate)
    raise MissingHint(f"{path} does not state its sampling rate. Give it with --rate.")
