"""Stimulus presentation: a trial's flashes as scenes, with their timing in whole frames."""

from collections.abc import Iterable, Iterator
from itertools import chain, count, repeat
from random import Random

from speller_models.wording import Text
from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.paradigm import SPOKEN, Paradigm, Timing
from speller_runtime.spelling.flash_plans import Step, chosen, coded
from speller_runtime.spelling.pace import p_attending_by
from speller_runtime.spelling.scene import Flow, Keyboard, Line, Notice, Overlay, Scene
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.sounds import Sound
from speller_runtime.spelling.spoken_keys import SpokenStimuli, stimulus_of
from speller_runtime.spelling.trial import Flash, Trial

_LONGEST_WAIT_SECONDS = 3.0  # for the last flashes' scores
_GRACE_SECONDS = 2.0  # before a missing signal is called a fault


class Presenter:
    """Turns trials and pauses into scenes, one a frame.

    It also holds what all flows share on screen: the overlay, the trial numbers, and which keys'
    boxes are turned.
    """

    def __init__(self, senses: Senses, rng: Random) -> None:
        self.senses = senses
        self.rng = rng
        self.overlay = Overlay()
        self.trial_numbers = count(1)
        self.is_presenting = False  # a trial's stimuli
        self._turned: frozenset[int] = frozenset()

    def hold(self, scene: Scene, seconds: float) -> Flow[None]:
        """Show a scene for this long, and for one frame at least."""
        if isinstance(scene, Keyboard):
            scene = scene._replace(turned=self._turned)
        yield from repeat(scene, self.senses.frames(seconds))

    def tell(self, scene: Keyboard, *sounds: Sound) -> Flow[None]:
        """Show a scene while these are spoken in the headphones, if the patient chooses by ear."""
        if scene.stimulus != SPOKEN:
            return
        headphones = self.senses.headphones
        headphones.say(sounds)
        try:
            while headphones.busy:
                yield scene
        finally:
            headphones.stop()

    def cue(self, scene: Keyboard, place: int, seconds: float) -> Flow[None]:
        """Point out the key to attend to: for so long on the screen, or else by its sound."""
        scene = scene._replace(cue=place)
        if scene.stimulus == SPOKEN:
            word = stimulus_of(scene.layout, place)
            return self.tell(scene, Sound(Text("Count this word:")), word, word)
        return self.hold(scene, seconds)

    def await_headphones(self, line: Line) -> Flow[None]:
        """Show a notice while the patient's headphones are needed and do not work."""
        senses = self.senses
        while senses.by_ear and senses.headphones.fault:
            yield Notice(Text("Waiting for the headphones"), senses.headphones.fault, line)

    def await_signal(self, line: Line) -> Flow[None]:
        """Show a notice until the signal is streaming."""
        senses = self.senses
        yield from self.await_headphones(line)
        n_frames = 0
        while not senses.streaming:
            yield from self.await_headphones(line)
            n_frames += 1
            if n_frames < senses.frames(_GRACE_SECONDS) and not senses.signal.fault:
                yield Notice(Text("One moment"), "", line)
            else:
                yield Notice(Text("Waiting for the headset"), senses.signal.trouble, line)

    def steps(
        self, trial: Trial, paradigm: Paradigm, sequences: Iterable[list[Group]]
    ) -> Iterator[Step]:
        """A trial's steps: the code's sequences, or as many adaptively chosen flashes.

        A rule that selects after so many sequences gets the code, or it might select before some
        keys had been lit at all.
        """
        if not (paradigm.adaptive and trial.decision and trial.decision.stops_on_posterior):
            return coded(sequences, paradigm.timing.burst)
        soa = self.senses.frames(paradigm.timing.soa) * (self.senses.frame_seconds or 1 / 60)
        return chosen(trial, paradigm, soa, map(len, sequences), self.rng)

    def run(
        self, trial: Trial, steps: Iterable[Step], timing: Timing, rest: Keyboard
    ) -> Flow[None]:
        """Flash until the trial is decided or the steps run out.

        `rest` is the keyboard with nothing lit. The trial is marked abandoned if anything cuts it
        short.
        """
        senses = self.senses
        finished = False
        spoken = SpokenStimuli(senses) if rest.stimulus == SPOKEN else None
        self.is_presenting = True
        try:
            if spoken:
                places = range(len(rest.layout.keys))
                senses.headphones.prepare([stimulus_of(rest.layout, place) for place in places])
                yield from self.tell(rest)
            start = senses.now
            for scene in self._frames(trial, steps, timing, rest, spoken):
                if trial.uses_eeg and not senses.streaming:
                    return
                if spoken and senses.headphones.fault:
                    return
                scene = spoken.sounded(scene) if spoken else scene
                trial.n_shown += scene.flash is not None
                self._turned = scene.turned
                yield scene
                trial.seconds = senses.now - start
            finished = trial.n_read == trial.n_shown
        finally:
            self.is_presenting = False
            trial.abandoned = not (finished or trial.decided)

    def _frames(
        self,
        trial: Trial,
        steps: Iterable[Step],
        timing: Timing,
        rest: Keyboard,
        spoken: SpokenStimuli | None,
    ) -> Iterator[Keyboard]:
        """Every frame of a trial, including the wait for the last flashes' scores."""
        frames = self.senses.frames
        dark = rest._replace(running=True, turned=self._turned)
        n_gap = frames(timing.burst_gap) if timing.burst else 0
        yield from repeat(dark, n_gap)
        for keys, ends_sequence, ends_burst, scored in steps:
            if trial.decision and trial.decision.every_key_ruled_out:
                break
            dark = dark._replace(turned=dark.turned ^ keys)
            p_begun = p_attending_by(trial.seconds) if trial.may_start_late else 1.0
            is_scored = scored and trial.uses_eeg
            flash = Flash(trial, keys, ends_sequence, p_begun) if is_scored else None
            scenes = (
                self._stimulus(dark, keys, flash, timing)
                if keys
                else repeat(dark, frames(timing.soa))
            )
            for scene in chain(scenes, repeat(dark, n_gap if ends_burst else 0)):
                if trial.decided:  # no later flash is used, and the person is waiting
                    return
                yield scene
            while trial.asks_for_presses and self.senses.switch.pauses_flashes:
                if trial.decided:
                    return
                yield dark
        for _ in range(frames(_LONGEST_WAIT_SECONDS)):
            is_all_read = trial.n_read == trial.n_shown and not (spoken and spoken.are_playing)
            if trial.decided or is_all_read:
                return
            yield dark

    def _stimulus(
        self, dark: Keyboard, keys: Group, flash: Flash | None, timing: Timing
    ) -> Iterator[Keyboard]:
        """The frames of one flash, from its onset to the next onset."""
        n_frames = self.senses.frames(timing.soa)
        # On a slow screen, rounding must not join two flashes of a key into one.
        longest = n_frames - 1 if timing.on < timing.soa else n_frames
        n_on = min(self.senses.frames(timing.on), max(1, longest))
        for frame in range(n_frames):
            lit = keys if frame < n_on else dark.lit
            patch = 2 * frame < n_frames
            scene = dark._replace(lit=lit, patch=patch) if lit or patch else dark
            if lit and dark.stimulus == "motion":
                scene = scene._replace(elapsed=(frame + 1) * timing.soa / n_frames)
            yield scene if frame else scene._replace(onset=True, flash=flash)
