"""Free spelling on real background EEG, fast enough for hundreds of hours.

The pages, the scorer and the decoder are the device's own. What is left out is the amplifier, the
frame loop and the screen. The filter is linear, so the background, the response and each kind of
interference go through it once, and an epoch is their sum.
"""

from collections import deque
from random import Random

import numpy as np

from speller_bridge.acquisition import Link
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.epochs import Epoch
from speller_models.filtering import FixedPointFilter, to_counts
from speller_models.model import path_at
from speller_runtime.language.phrases import DEFAULT_PHRASES, read_phrases
from speller_runtime.paradigms.paradigm import CENTRAL
from speller_runtime.paradigms.presets import preset
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.simulation.brain import refractory_gain
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import ignore_effects
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.pages import Pages
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.senses import Senses, Signal
from tests.rigs import interference
from tests.rigs.real_ward import LoopedEeg, response_and_background

_PHRASES = read_phrases(DEFAULT_PHRASES)
_RINGING_SECONDS = 1.5  # of the filter, after a brief event
_BLINKS_A_SECOND = 0.3
_LATENCY_JITTER = 0.02
_SLOW_WAVE_MICROVOLTS = 45
TROUBLES = ("none", "leak", "pump", "blinks", "sleep")


class EegPatient:
    """Attends to the key named `wanted`, if any. The model should not have seen the recording.

    A recording with no flashes is all background, and gives no response.
    """

    def __init__(self, model, recording, trouble="none", paradigm="matrix", seed=0):
        self._paradigm, self._rng, self._trouble = preset(paradigm), Random(seed), trouble
        self._rate = rate = recording.rate
        self._path = path_at(model, recording.name, rate)
        columns = model.columns_in(recording.name, recording.channels, rate)
        response, background = response_and_background(recording)
        self._response = self._ringing(response[:, columns])
        self._leak = self._ringing(interference.leak(rate, len(columns), seed))
        self._blink = self._ringing(interference.blink(rate, model.channels))
        eeg = LoopedEeg(background[:, columns], rate, seed).eeg
        if trouble == "sleep":
            eeg = eeg + interference.slow_wave_sleep(
                len(eeg), rate, model.channels, _SLOW_WAVE_MICROVOLTS, seed
            )
        self._background = self._steady(eeg)
        # The pump keeps exact time with the flashes of the letters.
        self._pump_phases = self._pump(len(columns), seed)
        self._events, self._flashes = deque(), deque()
        self._next_blink, self._last_target, self._shift = 0.0, -np.inf, 0

        self.senses = Senses(
            frame_seconds=self._paradigm.timing.soa / 2, signal=Signal(Link.STREAMING)
        )
        self.decoder = Decoder(model.likelihood, AdaptationState.initial(model))
        self._scorer = self.decoder.epoch_scorer(model, self._path)
        central = self._paradigm.stimulus in CENTRAL
        self._pages = Pages(self._paradigm.layout, _PHRASES, one_at_a_time=central)
        self.wanted, self.n_confirmations, self._flow = None, 0, None

    def visit(self, page):
        """Come to that page as if by a selection, which is when stray ones are likeliest."""
        if self._flow:
            self._flow.close()
        self._shift = self._rng.randrange(len(self._background))
        self.editor = Editor(self._pages, EditorState())
        self.editor.go_to(page)
        self.spelling = FreeSpelling(
            Presenter(self.senses, self._rng),
            self._paradigm,
            self.decoder,
            SpellingSettings().rule(),
            self.editor,
            ignore_effects,
        )
        self._flow = self.spelling.flow()

    def run(self, until, seconds):
        """Returns how long it took."""
        senses, start = self.senses, self.senses.now
        last_offset = self._scorer.path.offsets[-1]
        while not until() and senses.now - start < seconds:
            if flash := getattr(next(self._flow), "flash", None):
                self._see(flash)
            senses.now += senses.frame_seconds
            while self._flashes and self._flashes[0][0] + last_offset < senses.now * self._rate:
                sample, flash = self._flashes.popleft()
                flash.trial.take(flash, self._scorer.score(self._epoch(sample)), None)
        return senses.now - start

    def _see(self, flash):
        now, trial, rng = self.senses.now, flash.trial, self._rng
        sample = round(now * self._rate)
        self._flashes.append((sample + round(trial.epoch_delay * self._rate), flash))
        self.n_confirmations += trial.n_shown == 1 and trial.decision.purpose == "confirming"
        if self.wanted in (trial.layout.names[key] for key in flash.keys):
            gain = refractory_gain(now - self._last_target) * rng.lognormvariate(0, 0.2)
            jitter = round(rng.gauss(0, _LATENCY_JITTER) * self._rate)
            self._events.append((sample + jitter, gain * self._response))
            self._last_target = now
        if self._trouble == "leak":
            self._events.append((sample, self._leak))
        while self._trouble == "blinks" and self._next_blink < now + 1:
            size = rng.lognormvariate(0, 0.3)
            self._events.append((round(self._next_blink * self._rate), size * self._blink))
            self._next_blink += rng.expovariate(_BLINKS_A_SECOND)

    def _epoch(self, sample):
        rows = sample + self._scorer.path.offsets
        counts = self._background.take(rows + self._shift, axis=0, mode="wrap")
        if self._trouble == "pump":
            angles = 2 * np.pi * rows[:, None] / self._rate / self._paradigm.timing.soa
            counts += np.sin(angles) * self._pump_phases[0] + np.cos(angles) * self._pump_phases[1]
        while self._events and self._events[0][0] + len(self._events[0][1]) < rows[0]:
            self._events.popleft()
        for onset, waveform in self._events:
            counts += waveform.take(rows - onset, axis=0, mode="clip")
        stuck = np.zeros(counts.shape[1], bool)
        return Epoch(counts.astype(np.int64), stuck, 0.0, sample / self._rate)

    def _filtered(self, microvolts):
        return FixedPointFilter(self._path.filter, microvolts.shape[1]).process(
            to_counts(microvolts)
        )

    def _ringing(self, microvolts):
        """A brief event after the filter. Its first and last rows are 0."""
        padded = np.pad(microvolts, ((1, round(_RINGING_SECONDS * self._rate)), (0, 0)))
        counts = self._filtered(padded).astype(float)
        counts[[0, -1]] = 0
        return counts

    def _steady(self, looped):
        return self._filtered(np.vstack([looped, looped]))[len(looped) :].astype(float)

    def _pump(self, n_channels, seed):
        """The filtered pump's sine and cosine parts, each `(n_channels,)`."""
        seconds, period = np.arange(round(20 * self._rate)) / self._rate, self._paradigm.timing.soa
        counts = self._filtered(interference.pump(seconds, n_channels, seed, period))
        angles = 2 * np.pi * seconds / period
        waves, settled = np.column_stack([np.sin(angles), np.cos(angles)]), len(seconds) // 2
        return np.linalg.lstsq(waves[settled:], counts[settled:], rcond=None)[0]
