"""Keys as sounds: each one's word, voice and side, and playing them as a trial's stimuli."""

from collections import deque
from concurrent.futures import Future
from dataclasses import replace

from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.spelling.scene import Keyboard
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.sounds import LEAD_SECONDS, N_VOICES, Sound
from speller_runtime.spelling.trial import Flash


def stimulus_of(layout: Layout, place: int) -> Sound:
    """The word that stands for a key in a trial."""
    key = layout.keys[place]
    return label_of(layout, place)._replace(text=key.short or key.label, is_stimulus=True)


def label_of(layout: Layout, place: int) -> Sound:
    """A key's whole label. Its side is its side of the screen, and help's voice never changes."""
    key = layout.keys[place]
    row, column = layout.cells[place]
    n_columns = len(layout.rows[row])
    side = 2 * column / (n_columns - 1) - 1 if n_columns > 1 else 0.0
    voice = N_VOICES - 1 if key.action is Action.HELP else place % N_VOICES
    return Sound(key.label, voice, side)


class SpokenStimuli:
    """Plays one trial's stimuli.

    A flash is passed on to be scored only once the sound card has told its onset, which is some
    frames later. So one that was not played whole is neither scored nor recorded.
    """

    def __init__(self, senses: Senses) -> None:
        self._senses = senses
        self._playing: deque[tuple[Flash, Future[float | None]]] = deque()

    @property
    def are_playing(self) -> bool:
        return bool(self._playing)

    def sounded(self, scene: Keyboard) -> Keyboard:
        """Schedule any stimulus that begins in this scene, and return the scene to show."""
        if scene.onset:
            # `now` is when the last frame was shown, and the loop may have slept a frame since.
            at = self._senses.now + (self._senses.frame_seconds or 0.0) + LEAD_SECONDS
            onset = self._senses.headphones.play(stimulus_of(scene.layout, min(scene.lit)), at)
            if scene.flash:
                self._playing.append((scene.flash, onset))
            scene = scene._replace(flash=None, sound_at=at)
        while self._playing and self._playing[0][1].done():
            flash, onset = self._playing.popleft()
            if (heard_at := onset.result()) is not None:
                return scene._replace(flash=replace(flash, heard_at=heard_at))
            self._senses.dropout_at = self._senses.now
        return scene
