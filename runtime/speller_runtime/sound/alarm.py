"""Summoning help: the alarm and the nurse-call line for a call, and the chime for a reminder."""

from functools import partial

from speller_models.wording import Text
from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.settings.sections import SoundSettings
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.sound.relay import release_relay, set_relay
from speller_runtime.sound.voice import RoomVoice
from speller_runtime.sound.waveforms import NO_SOUND, chime

_LEAST_VOLUME = 60  # of a reminder, however quiet the patient has made their own voice
_ALARM_BROKEN = Text("The alarm is not working. Stay with the patient.")


class RoomAlarm:
    """Sounds calls and reminders on workers, so that the frame loop never waits for them."""

    def __init__(
        self, workers: Workers, loudspeaker: Loudspeaker, voice: RoomVoice, settings: SoundSettings
    ) -> None:
        self._loudspeaker = loudspeaker
        self._voice = voice
        self._settings = settings
        self._calling = False
        self._relay_calls: bool | None = None  # None until the line has been set
        # These jobs repeat, so that a speaker or a line that starts working again is used.
        self._relay = workers.start(RELAY_BROKEN, self._set_relay, SELDOM)
        self._alarm = workers.start(_ALARM_BROKEN, self._sound_alarm, SELDOM)
        workers.start(NO_SOUND, loudspeaker.check, SELDOM)

    def call(self, calling: bool) -> None:
        """Start or stop the alarm and the nurse call."""
        if calling != self._calling:
            self._calling = calling
            self._alarm.post(self._sound_alarm)
            self._relay.post(self._set_relay)

    def remind(self, text: str) -> None:
        """Sound the chime, and then speak `text`."""
        self._alarm.post(self._loudspeaker.sound_chime)
        if self._voice.worker.idle:  # or reminders would pile up behind speech that hangs
            self._voice.say(text, len(chime()), _LEAST_VOLUME)

    def close(self) -> None:
        self._relay.post(partial(release_relay, self._settings))

    def _sound_alarm(self) -> None:
        self._loudspeaker.sound_alarm(self._calling)

    def _set_relay(self) -> None:
        """Set the line only if it is wrong, so that a call never waits for a needless pinctrl."""
        calling = self._calling
        if self._settings.relay_pin and self._relay_calls != calling:
            self._relay_calls = None
            set_relay(self._settings, calling)
            self._relay_calls = calling
