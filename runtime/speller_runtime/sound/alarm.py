"""Summoning help: the alarm and the nurse-call line for a call, and the chime for a reminder."""

from functools import partial

import numpy as np

from speller_models.wording import Text
from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.settings.sections import SoundSettings
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.sound.relay import release_relay, set_relay
from speller_runtime.sound.voice import RoomVoice
from speller_runtime.sound.waveforms import NO_SOUND, NO_WORDS, Samples, chime
from speller_runtime.spelling.call import NEED_HELP

_LEAST_VOLUME = 60  # of a reminder, however quiet the patient has made their own voice
_CALL_VOLUME = 100
_LONGEST_REASON = 150  # characters. A longer one would hold back the alarm for over ten seconds
_ALARM_BROKEN = Text("The alarm is not working. Stay with the patient.")


class RoomAlarm:
    """Sounds calls and reminders on workers, so that the frame loop never waits for them.

    The alarm never waits for speech. A call's words join it once the voice has made them.
    """

    def __init__(
        self, workers: Workers, loudspeaker: Loudspeaker, voice: RoomVoice, settings: SoundSettings
    ) -> None:
        self._loudspeaker = loudspeaker
        self._voice = voice
        self._settings = settings
        self._calling = False
        self._words = ""  # of the call
        self._synthesised = (
            "",
            NO_WORDS,
        )  # the latest words that the voice has made, and their sound
        self._relay_calls: bool | None = None  # None until the line has been set
        # These jobs repeat, so that a speaker or a line that starts working again is used.
        self._relay = workers.start(RELAY_BROKEN, self._set_relay, SELDOM)
        self._alarm = workers.start(_ALARM_BROKEN, self._sound_alarm)
        workers.start(NO_SOUND, loudspeaker.check, SELDOM)

    def call(self, calling: bool, reason: str = "") -> None:
        """Start or stop the alarm and the nurse call. The reason is spoken between alarms."""
        changed = calling != self._calling
        self._words = reason if 0 < len(reason) <= _LONGEST_REASON else NEED_HELP
        self._calling = calling
        if changed and calling and self._voice.reading:  # the call's words would wait for its end
            self._voice.stop()
        if changed:
            self._synthesised = "", NO_WORDS  # the voice or the language may have changed since
            self._relay.post(self._set_relay)
        if changed or calling:
            self._alarm.post(self._sound_alarm)

    def remind(self, text: str) -> None:
        """Sound the chime, and then speak `text`."""
        self._alarm.post(self._loudspeaker.sound_chime)
        if self._voice.worker.idle:  # or reminders would pile up behind speech that hangs
            self._voice.synthesise(text, _LEAST_VOLUME, self._say_after_chime)

    def close(self) -> None:
        self._relay.post(partial(release_relay, self._settings))

    def _sound_alarm(self) -> None:
        """Set the alarm, and ask for the call's words if they are still to be made."""
        words = self._words
        made, sound = self._synthesised
        # The call's words give way to whatever the patient is saying now.
        with_words = self._calling and made == words and not self._voice.speaking
        self._loudspeaker.sound_alarm(self._calling, sound if with_words else NO_WORDS)
        if self._calling and made != words and self._voice.worker.idle:
            self._voice.synthesise(words, _CALL_VOLUME, partial(self._keep_synthesised, words))

    def _keep_synthesised(self, words: str, sound: Samples) -> None:
        self._synthesised = words, sound

    def _say_after_chime(self, sound: Samples) -> None:
        self._loudspeaker.say_reminder(np.pad(sound, (len(chime()), 0)))

    def _set_relay(self) -> None:
        """Set the line only if it is wrong, so that a call never waits for a needless pinctrl."""
        calling = self._calling
        if self._settings.relay_pin and self._relay_calls != calling:
            self._relay_calls = None
            set_relay(self._settings, calling)
            self._relay_calls = calling
