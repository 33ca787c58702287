"""Playing on all of Linux's sound cards, as they come and go.

Each card has an aplay process of its own, so one that hangs or is pulled out takes no other with
it. It is fed silence between sounds, because a television swallows the start of a new stream.
"""

import json
import os
import socket
import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from speller_models.wording import Text
from speller_runtime.errors import DeviceFault
from speller_runtime.sound.card_names import Card, lasting_name, plugged_cards
from speller_runtime.sound.card_volume import set_volume
from speller_runtime.sound.waveforms import NO_SOUND, NO_WORDS, RATE, Samples, alarm_with, chime

# A block, the socket and aplay's buffer together delay a sound by about 0.4 s.
_BLOCK = 1024
_BUFFER_MICROSECONDS = 200_000
_BLOCKS_UNTIL_PLAYING = 6  # more than the socket holds, so aplay has opened the card
_START_WAIT_SECONDS = 0.7  # how long speech waits for a card to start, if another is playing
_AHEAD_SECONDS = 8.0  # of a long text: time to make its next piece, and little to wait behind
_STALLED_SECONDS = 4.0
_POLL_SECONDS = 1.0
_WORN_GAIN = 0.1  # of all sound on a card that may be the headphones


class SoundCards:
    """A `Loudspeaker` that plays on every ALSA card but the patient's headphones.

    The alarm and the chime go to every card. Speech goes to a USB speaker alone if there is one,
    since a television lags it, and the echo is hard to understand.

    If two cards answer to the headphones' name, either may be on the patient's ears and either may
    be the room's only speaker. Both then play, but softly.
    """

    def __init__(self, headphones: str = "") -> None:
        self._headphones = headphones
        self._plugged = plugged_cards()
        self._streams: dict[Card, _Stream] = {}
        self._alarm_on = False
        self._alarm_words = NO_WORDS
        # One round of the alarm, for the cards that speak, and for the others.
        self._spoken_alarm = self._wordless_alarm = alarm_with(NO_WORDS)
        # Remember on disk which USB speakers were seen. systemd keeps this folder until the power
        # goes, so a restarted speller and `speller doctor` know too.
        folder = os.environ.get("RUNTIME_DIRECTORY")
        self._usb_mark = Path(folder, "had-usb-speaker") if folder else None
        self._usb_seen = _read_cards(self._usb_mark)
        self._lock = threading.Lock()
        self._turning_up = threading.Lock()
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="sound cards", daemon=True)
        self._watcher.start()

    def say(self, samples: Samples) -> None:
        for stream in _for_speech(self._playing(try_all=True)):
            stream.speech.extend(_blocks(samples))

    @property
    def speaking(self) -> bool:
        return any(stream.speech and stream.playing for stream in self._streams.values())

    @property
    def wants_speech(self) -> bool:
        queued = [len(stream.speech) for stream in self._streams.values() if stream.playing]
        return max(queued, default=0) * _BLOCK < _AHEAD_SECONDS * RATE

    def stop_speech(self) -> None:
        for stream in self._streams.values():
            stream.speech = deque()  # not cleared, since its thread may be taking a block

    def say_reminder(self, samples: Samples) -> None:
        for stream in _for_speech(self._playing(try_all=True)):
            stream.reminder.extend(_blocks(samples))

    def sound_alarm(self, on: bool, words: Samples = NO_WORDS) -> None:
        if words is not self._alarm_words:
            self._alarm_words = words
            self._spoken_alarm = alarm_with(words)
            self._wordless_alarm = alarm_with(np.zeros_like(words))
        self._alarm_on = on

    def sound_chime(self) -> None:
        for stream in self._streams.values():
            stream.chime = deque(_blocks(chime()))

    def check(self) -> str:
        cards = [stream.card for stream in self._playing(try_all=False)]
        if not cards:
            raise DeviceFault(NO_SOUND)
        # A Pi's headphone socket plays even with nothing in it, so other cards prove little.
        if self._usb_seen and not any(card.is_usb for card in cards):
            raise DeviceFault(Text("The speaker is unplugged. Plug it in again."))
        return ", ".join(card.name for card in cards)

    def leave_alone(self, headphones: str) -> None:
        """Release the card of that name, and take back the one that was named before. It blocks."""
        with self._turning_up:
            self._headphones = headphones
            self._refresh(try_all=True)

    def cards_called(self, name: str) -> list[Card]:
        """The plugged cards that answer to a name, as of the last second."""
        return [card for card in self._plugged if card.is_called(name)]

    def spare_outputs(self) -> list[str]:
        """The names of the cards that could be headphones, while another plays for the room."""
        plugged = self._plugged
        playing = {card for card, stream in self._streams.items() if stream.playing}
        usable = playing.union(self.cards_called(self._headphones))
        return [
            self._headphones
            if self.cards_called(self._headphones) == [card]
            else lasting_name(card, plugged)
            for card in plugged
            # A television delays sound by a time that it does not report.
            if card in usable and playing - {card} and "hdmi" not in card.name.lower()
        ]

    def close(self) -> None:
        self._closing.set()
        self._watcher.join()
        for stream in self._streams.values():
            stream.close()

    def _alarm_for(self, card: Card) -> Samples | None:
        """What this card should repeat, or None if there is no call."""
        if not self._alarm_on:
            return None
        has_usb = any(each.card.is_usb and each.playing for each in self._streams.values())
        return self._spoken_alarm if card.is_usb or not has_usb else self._wordless_alarm

    def _watch(self) -> None:
        while not self._closing.wait(_POLL_SECONDS):
            with self._turning_up:
                for stream in self._streams.values():
                    stream.turn_up()
            self._refresh(try_all=self._alarm_on)

    def _playing(self, try_all: bool) -> list["_Stream"]:
        """The streams that are playing, after waiting for those that are still starting."""
        streams = self._refresh(try_all)
        began = time.perf_counter()
        while any(stream.alive and not stream.playing for stream in streams):
            waited = time.perf_counter() - began > _START_WAIT_SECONDS
            if waited and any(stream.playing for stream in streams):
                break
            time.sleep(0.02)
        with self._lock:
            self._note_usb_speakers()
        return [stream for stream in streams if stream.playing]

    def _note_usb_speakers(self) -> None:
        """Add those that play now. Headphones pass for one until they are named, so drop those."""
        playing = {card for card, stream in self._streams.items() if stream.playing and card.is_usb}
        seen = {card for card in self._usb_seen | playing if not card.is_called(self._headphones)}
        if seen != self._usb_seen:
            self._usb_seen = seen
            if self._usb_mark:
                with suppress(OSError):
                    self._usb_mark.write_text(json.dumps(list(seen)))

    def _refresh(self, try_all: bool) -> list["_Stream"]:
        """Start a stream for each new card, and close those of cards that have gone.

        An HDMI socket with no television is a card that fails, and the kernel logs each try. So a
        built-in card is tried again only when it is needed.
        """
        with self._lock:
            old = dict(self._streams)
            streams = {}
            needed = try_all or not any(stream.alive for stream in old.values())
            self._plugged = plugged_cards()
            worn = self.cards_called(self._headphones)
            for card in self._plugged:
                if worn == [card]:
                    continue
                if card in old and old[card].may_be_worn != (card in worn):
                    old.pop(card).close()
                if card in old and (old[card].alive or not (needed or card.is_usb)):
                    streams[card] = old.pop(card)
                    continue
                if card in old:
                    old.pop(card).close()
                with suppress(OSError):  # out of memory or processes, for now
                    streams[card] = _Stream(card, self._alarm_for, may_be_worn=card in worn)
            for stream in old.values():
                stream.close()
            self._streams = streams
            return list(streams.values())


class _Stream:
    """One card's aplay process, and the thread that mixes and feeds its sound."""

    def __init__(
        self, card: Card, alarm_for: Callable[[Card], Samples | None], may_be_worn: bool
    ) -> None:
        self.card = card
        self.may_be_worn = may_be_worn
        self._alarm_for = alarm_for
        # A Pi's HDMI takes plain samples only through the card's own set-up, which sysdefault is.
        device = f"{'plughw' if card.is_usb else 'sysdefault'}:CARD={card.number}"
        shape = ["-t", "raw", "-f", "S16_LE", "-c", "1", "-r", str(RATE)]
        # Not a pipe, which holds at least a page: on a Pi 5 that is 0.37 s of sound.
        self._socket, far_end = socket.socketpair()
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1)  # the least there is
        command = ["aplay", "-q", "-D", device, *shape, "-B", str(_BUFFER_MICROSECONDS)]
        with far_end:
            self._player = subprocess.Popen(
                command, stdin=far_end.fileno(), stderr=subprocess.DEVNULL
            )
        self.speech: deque[Samples] = deque()  # in blocks
        self.reminder: deque[Samples] = deque()  # other speech waits for it
        self.chime: deque[Samples] = deque()
        self._n_blocks = 0
        self._fed = time.perf_counter()
        self._turned_up = False
        threading.Thread(target=self._feed, name=f"sound {card.name}", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._player.poll() is None and time.perf_counter() - self._fed < _STALLED_SECONDS

    @property
    def playing(self) -> bool:
        return self._n_blocks >= _BLOCKS_UNTIL_PLAYING and self.alive

    def turn_up(self) -> None:
        """Set the card to full volume, once.

        ALSA starts a new card quiet or muted, and there is no other volume knob.
        """
        if self._turned_up or self.may_be_worn or not self.playing:
            return
        self._turned_up = True
        level = "100%" if self.card.is_usb else "0dB"  # a Pi's socket goes on to +4 dB, and clips
        set_volume(self.card, level)

    def close(self) -> None:
        self._player.kill()
        with suppress(subprocess.TimeoutExpired):
            self._player.wait(1)

    def _feed(self) -> None:
        sounding = None
        place = 0  # in that alarm
        with suppress(OSError), self._socket:
            while True:
                block = np.zeros(_BLOCK, np.int32)
                for waiting in filter(None, (self.reminder or self.speech, self.chime)):
                    part = waiting.popleft()
                    block[: len(part)] += part
                alarm = self._alarm_for(self.card)
                if alarm is not sounding:
                    sounding = alarm
                    place = 0
                if alarm is not None:
                    block += alarm.take(np.arange(place, place + _BLOCK), mode="wrap")
                    place = (place + _BLOCK) % len(alarm)
                gain = _WORN_GAIN if self.may_be_worn else 1
                self._socket.sendall((gain * block.clip(-32_768, 32_767)).astype("<i2").tobytes())
                self._n_blocks += 1
                self._fed = time.perf_counter()


def _read_cards(path: Path | None) -> set[Card]:
    with suppress(OSError, ValueError, TypeError):
        if path:
            return {Card(*fields) for fields in json.loads(path.read_text())}
    return set()


def _for_speech(playing: list[_Stream]) -> list[_Stream]:
    return [stream for stream in playing if stream.card.is_usb] or playing


def _blocks(samples: Samples) -> list[Samples]:
    return [samples[start : start + _BLOCK] for start in range(0, len(samples), _BLOCK)]
