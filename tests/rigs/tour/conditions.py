"""Conditions to wait for, each about what the screen shows."""

from speller_runtime.spelling.scene import Keyboard


def says(ward, beginning):
    """A condition: the keys are up, and the line at the bottom begins so in English."""
    return lambda: ward.spelling and ward.overlay.notice.startswith(beginning)


def titled(ward, beginning):
    return lambda: getattr(ward.scene, "title", "").startswith(beginning)


def prompts(ward, beginning):
    """A condition: the patient's instruction begins so in English."""
    return lambda: isinstance(ward.scene, Keyboard) and ward.scene.status.startswith(beginning)


def lights(ward, n_keys):
    """A condition: at least so many keys are lit."""
    return lambda: ward.spelling and len(ward.scene.lit) >= n_keys
