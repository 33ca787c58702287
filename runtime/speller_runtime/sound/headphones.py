"""The patient's headphones: keeping their output open, and feeding it speech and stimuli."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from functools import lru_cache, partial

import numpy as np

from speller_models.wording import Text
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers
from speller_runtime.sound.card_names import Card, plugged_cards
from speller_runtime.sound.card_volume import set_volume
from speller_runtime.sound.cards import SoundCards
from speller_runtime.sound.headphone_mixer import HEADPHONE_RATE
from speller_runtime.sound.headphone_process import HeadphoneProcess
from speller_runtime.sound.headphone_voices import Script, gains_for, samples_of, script_for
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.sound.waveforms import Samples
from speller_runtime.spelling.sounds import HeadphoneOptions, Sound

NOT_SET_UP = Text("No headphones are set up. Choose them in the menu.")
UNPLUGGED = Text("The headphones are unplugged. Plug them in again.")
TWO_ALIKE = Text("Two sound devices are alike. Choose the headphones again in the menu.")
NOT_WORKING = Text("The headphones are not working. Unplug them, and plug them in again.")
NO_PORTAUDIO = Text("The headphones cannot play. Ask for PortAudio to be installed.")
_CARD_LEVEL = "80%"
_PAUSE_SECONDS = 0.25  # after each sound that is said, to part it from the next
_POLL_SECONDS = 0.04
_REPLUG_SECONDS = 0.3
_RETRY_SECONDS = 3.0  # longer, since each try may start a process
_MOST_STIMULI = 200  # that are kept, of 38 kB each at most
_MOST_SPEECHES = 32
_LONGEST_KEPT_SPEECH = 120  # characters, which make about 1 MB


def make_headphones(
    workers: Workers, loudspeaker: Loudspeaker, on_desktop: bool
) -> "PortAudioHeadphones":
    """Headphones on a card that the loudspeaker gives up, or on a desktop's output."""
    cards = loudspeaker if isinstance(loudspeaker, SoundCards) else None
    return PortAudioHeadphones(workers, cards, on_desktop)


class PortAudioHeadphones:
    """The real `Headphones`. A worker makes the sounds, and a thread keeps their output open."""

    def __init__(self, workers: Workers, cards: SoundCards | None, on_desktop: bool) -> None:
        self._cards = cards
        self._on_desktop = on_desktop
        self._options = HeadphoneOptions()
        self._lock = threading.Lock()  # over all below. Nothing that blocks is done under it
        self._process: HeadphoneProcess | None = None  # only while it is ready to play
        self._output_fault = ""
        self._voice_fault = ""
        self._stimuli: dict[Script, Samples] = {}  # the least recently used first
        self._unmade: set[Script] = set()  # stimuli
        self._speech: deque[tuple[Future[Samples], float]] = deque()  # unsent, each with its side
        self._kept_speech = lru_cache(_MOST_SPEECHES)(samples_of)
        self._is_closed = False
        self._changed = threading.Event()
        self._worker = workers.start(NOT_WORKING, self._try_the_voice_again)
        self._keeper = threading.Thread(target=self._keep_open, name="headphones", daemon=True)

    def use(self, options: HeadphoneOptions) -> None:
        with self._lock:
            old = self._options
            self._options = options
            if (old.output, old.is_needed) != (options.output, options.is_needed):
                self._process = None
                self._output_fault = ""
                self._drop_speech()
                self._changed.set()
        if self._keeper.ident is None:
            self._keeper.start()

    def outputs(self) -> Sequence[str]:
        return self._cards.spare_outputs() if self._cards else ()

    @property
    def fault(self) -> str:
        return (self._output_fault or self._voice_fault) if self._options.is_needed else ""

    @property
    def busy(self) -> bool:
        with self._lock:
            if self.fault or not self._is_wanted:
                return False
            return not self._process or self._process.speaking or bool(self._speech or self._unmade)

    def prepare(self, stimuli: Sequence[Sound]) -> None:
        with self._lock:
            for stimulus in stimuli:
                self._samples_if_made(stimulus)

    def say(self, sounds: Sequence[Sound]) -> None:
        with self._lock:
            if self.fault or not self._is_wanted:
                return
            for sound in sounds:
                if sound.text.strip():
                    script = script_for(sound, self._options.language)
                    made = self._worker.submit(partial(self._make_speech, script))
                    self._speech.append((made, sound.side))

    def stop(self) -> None:
        with self._lock:
            self._drop_speech()

    def play(self, stimulus: Sound, at: float) -> Future[float | None]:
        with self._lock:
            samples = self._samples_if_made(stimulus)
            if self._process and samples is not None and len(samples):
                gains = gains_for(stimulus.side, self._options.volume)
                return self._process.play(samples, gains, at)
        unplayed: Future[float | None] = Future()
        unplayed.set_result(None)
        return unplayed

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._process = None
            self._drop_speech()
            self._changed.set()
        if self._keeper.is_alive():
            self._keeper.join(2)

    @property
    def _is_wanted(self) -> bool:
        return self._options.is_needed and not self._is_closed

    def _drop_speech(self) -> None:
        while self._speech:
            self._speech.pop()[0].cancel()
        if self._process:
            self._process.stop_speech()

    def _samples_if_made(self, stimulus: Sound) -> Samples | None:
        """A stimulus's samples. If there are none yet, the worker is asked for them."""
        script = script_for(stimulus, self._options.language)
        if script in self._stimuli:
            self._stimuli[script] = self._stimuli.pop(script)
        elif script not in self._unmade and self._is_wanted and not self._voice_fault:
            self._unmade.add(script)
            self._worker.post(partial(self._make_stimulus, script))
        return self._stimuli.get(script)

    # On the worker.

    def _make_stimulus(self, script: Script) -> None:
        try:
            if not self._is_closed:
                samples = samples_of(script)
                with self._lock:
                    self._stimuli[script] = samples
                    if len(self._stimuli) > _MOST_STIMULI:
                        del self._stimuli[next(iter(self._stimuli))]
        except DeviceFault as error:
            self._voice_fault = str(error)
        finally:
            self._unmade.discard(script)

    def _make_speech(self, script: Script) -> Samples:
        is_short = len(script.ssml) <= _LONGEST_KEPT_SPEECH
        samples = self._kept_speech(script) if is_short else samples_of(script)
        return np.pad(samples, (0, round(_PAUSE_SECONDS * HEADPHONE_RATE)))

    def _try_the_voice_again(self) -> None:
        if self._voice_fault:
            try:
                samples_of(script_for(Sound("1"), self._options.language))
                self._voice_fault = ""
            except DeviceFault as error:
                self._voice_fault = str(error)

    # On the keeper's thread.

    def _keep_open(self) -> None:
        """Follow the options. A card is never in the loudspeaker's hands and ours at once."""
        left_alone = None
        while True:
            with self._lock:
                self._changed.clear()
                options = self._options
                if self._is_closed:
                    return
            if self._cards and options.output != left_alone:
                self._cards.leave_alone(options.output)
                left_alone = options.output
            if not options.is_needed:
                self._changed.wait()
                continue
            try:
                self._play_until_changed(self._output_called(options.output))
            except DeviceFault as error:
                self._report(str(error))
                self._changed.wait(_REPLUG_SECONDS if str(error) == UNPLUGGED else _RETRY_SECONDS)

    def _output_called(self, name: str) -> Card | str:
        if self._on_desktop:
            return name
        if not name:
            raise DeviceFault(NOT_SET_UP)
        cards = self._cards.cards_called(name) if self._cards else []
        if len(cards) != 1:
            raise DeviceFault(TWO_ALIKE if cards else UNPLUGGED)
        return cards[0]

    def _play_until_changed(self, output: Card | str) -> None:
        """Open the output, and feed it. Raise DeviceFault if it fails."""
        if isinstance(output, Card):
            set_volume(output, _CARD_LEVEL)
        try:
            process = HeadphoneProcess(output)
        except (OSError, RuntimeError) as error:  # out of memory or processes, for now
            raise DeviceFault(NOT_WORKING) from error
        try:
            while not self._changed.wait(_POLL_SECONDS):
                if self._output_called(self._options.output) != output:
                    raise DeviceFault(UNPLUGGED)
                if not process.is_alive:
                    raise DeviceFault(self._why_it_ended(process))
                process.void_overdue(time.perf_counter())
                with self._lock:
                    if process.is_open and not self._changed.is_set():
                        self._process = process
                        self._output_fault = ""
                        self._send_speech(process)
        finally:
            with self._lock:
                self._process = None
            process.close()

    def _why_it_ended(self, process: HeadphoneProcess) -> Text:
        if process.lacks_portaudio:
            return NO_PORTAUDIO
        # The loudspeaker's list of cards may be a second old.
        is_gone = isinstance(process.output, Card) and process.output not in plugged_cards()
        return UNPLUGGED if is_gone else NOT_WORKING

    def _send_speech(self, process: HeadphoneProcess) -> None:
        while self._speech and self._speech[0][0].done():
            made, side = self._speech.popleft()
            if error := made.exception():
                self._voice_fault = str(error) if isinstance(error, DeviceFault) else NOT_WORKING
            else:
                process.say(made.result(), gains_for(side, self._options.volume))

    def _report(self, fault: str) -> None:
        with self._lock:
            if not self._changed.is_set():
                self._output_fault = fault
                self._drop_speech()
