"""Checking the sound, and choosing the voice."""

from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.stores import INSTALLING_SECONDS
from speller_runtime.caregiving.voices import SIMPLE, is_anothers
from speller_runtime.errors import DeviceFault, InputError
from speller_runtime.spelling.scene import Flow

# Translators: the voice that every speller has, beside natural ones.
SIMPLE_VOICE = Text("Simple")
_SAMPLE = Text("Hello. This is my voice.")
_LISTEN = Text(
    "You should hear a chime and then a voice. Stand where you will usually be, for a call for "
    "help comes from the same speaker."
)
_SILENT = Text(
    "Plug in a USB speaker, or turn up the television. Then play it again. Without sound, nobody "
    "hears a call for help."
)


def check_sound(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Play the chime and a sentence until the caregiver hears them. Return False for Back."""
    detail = _LISTEN
    while True:
        state.edges.alarm.remind(_SAMPLE)
        buttons = Text("Play it again"), Text("I hear it")
        chosen = yield from dialogs.step(Text("Sound check"), detail, *buttons)
        if chosen != 1:
            return bool(chosen)
        detail = _SILENT


def ask_if_heard(state: DeviceState, dialogs: Dialogs) -> Flow[bool | None]:
    """Play the chime and a sentence once, and return whether they were heard. None for Back."""
    state.edges.alarm.remind(_SAMPLE)
    buttons = Text("I hear nothing"), Text("I hear it")
    chosen = yield from dialogs.step(Text("Sound check"), _LISTEN, *buttons)
    return chosen == 2 if chosen else None


def choose_voice(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    state.catch_up()
    installed = state.edges.stores.voices.installed
    voices = [voice for voice in installed if not is_anothers(voice.path.name, state.owner_ids)]
    if not voices:
        detail = Text(
            "Only the simple voice is installed. For a natural one, plug in a stick that holds a "
            "Piper voice. The guide says where to get one."
        )
        yield from dialogs.tell(Text("Voice"), detail)
        return
    labels = [SIMPLE_VOICE, *(f"{voice.name} ({voice.language})" for voice in voices)]
    chosen = yield from dialogs.pick(Text("Voice"), labels)
    if chosen is not None:
        yield from try_voice(state, dialogs, [SIMPLE, *(v.path.name for v in voices)][chosen])


def try_voice(state: DeviceState, dialogs: Dialogs, name: str) -> Flow[None]:
    """Change to this voice, and say a sample.

    Unless the voice starts, the earlier one is restored. Raises InputError if it fails to.
    """
    before = state.settings.sound.voice
    state.change("sound", "voice", name)
    started = False
    try:
        job = state.edges.voice.start_natural()
        yield from dialogs.wait(Text("One moment"), job, "", INSTALLING_SECONDS)
        started = True
    except DeviceFault as error:
        raise InputError(str(error)) from error
    finally:  # the wait may also be cut short
        if not started:
            state.change("sound", "voice", before)
    state.edges.voice.say(state.language.of(_SAMPLE))
