"""The speller as a computer's USB keyboard, through a CH9329 cable on a worker of its own.

The modules that do the work are imported on first use, since most devices have no such cable.
"""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property, partial
from threading import Event

from speller_bridge.drivers.usb_ports import reserve_for_keyboard
from speller_models.wording import Text
from speller_runtime.caregiving.outside_edges import LayoutChoice
from speller_runtime.errors import InputError
from speller_runtime.loop.workers import Worker, Workers
from speller_runtime.settings.outside import ComputerSettings

_BROKEN = Text("The keyboard cable is stuck. Pull it out, and plug it in again.")
_OPENING_SECONDS = 30.0
_CHARACTER_SECONDS = 0.5  # ten times what one takes; a longer job counts as hung


class KeyboardCable:
    """A `ComputerKeyboard`. Requests are typed in order, and none is ever kept for later."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._settings = ComputerSettings()
        self._language = ""
        self._requests: list[Future[None]] = []
        self._stopping = Event()  # shared by the requests that are queued together

    @property
    def is_typing(self) -> bool:
        return not all(request.done() for request in self._requests)

    def use(self, settings: ComputerSettings, language: str) -> None:
        before = self._settings
        self._settings = settings
        self._language = language
        if settings != before:
            self.stop()
        if settings.port != before.port:
            reserve_for_keyboard(settings.port)
            if settings.port:  # a power cut may have left a key held
                self._worker.post(partial(_release_keys, settings.port))

    def type(self, text: str) -> Future[None]:
        settings, language = self._settings, self._language

        def type_text(stopping: Event) -> None:
            from speller_runtime.outside import typist

            typist.type_text(settings, language, text, stopping)

        return self._submit(type_text, len(text))

    def press(self, key: str, modifiers: Collection[str] = ()) -> Future[None]:
        settings, language, held = self._settings, self._language, tuple(modifiers)

        def press_key(stopping: Event) -> None:
            from speller_runtime.outside import typist

            typist.press_key(settings, language, key, held, stopping)

        return self._submit(press_key, 1)

    def stop(self) -> None:
        self._stopping.set()

    def ports(self) -> Future[Sequence[str]]:
        return self._worker.submit(_ports)

    def check(self) -> Future[None]:
        return self._worker.submit(partial(_check, self._settings.port))

    def layouts(self, language: str) -> Sequence[LayoutChoice]:
        from speller_runtime.outside.keyboard_layouts import LAYOUTS, usual_layout

        choices = [LayoutChoice(code, each.name, each.test_line) for code, each in LAYOUTS.items()]
        return sorted(choices, key=lambda choice: choice.code != usual_layout(language))

    def close(self) -> None:
        """End the typing. Call it before closing the workers, which wait for the key's release."""
        self.stop()

    @cached_property
    def _worker(self) -> Worker:
        return self._workers.start(_BROKEN)

    def _submit(self, work: Callable[[Event], None], n_characters: int) -> Future[None]:
        if self._stopping.is_set():
            self._stopping = Event()
        stopping = self._stopping

        def job() -> None:
            try:
                work(stopping)
            except Exception:
                stopping.set()  # an Enter that waits behind half a message must not send it
                raise

        request = self._worker.submit(job, _OPENING_SECONDS + n_characters * _CHARACTER_SECONDS)
        self._requests = [*(each for each in self._requests if not each.done()), request]
        return request


def _ports() -> Sequence[str]:
    from speller_runtime.outside import typist

    return typist.possible_ports()


def _check(port: str) -> None:
    from speller_runtime.outside import typist

    typist.check_cable(port)


def _release_keys(port: str) -> None:
    with suppress(InputError):  # nobody has asked to type, so a missing cable is no fault
        _check(port)
