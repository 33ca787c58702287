"""The checks of `speller doctor`. Each returns what it found, or raises with a remedy."""

import os
import time
from contextlib import closing
from datetime import datetime
from pathlib import Path

from speller_bridge import SourceError, StreamInfo
from speller_bridge.acquisition import Acquisition, Link
from speller_bridge.quality import Verdict
from speller_models import Model, ModelError, load_model
from speller_models.atomic import write_atomically
from speller_models.voice_file import voices_in
from speller_runtime.caregiving.voices import is_missing, speech_options_for
from speller_runtime.commands.screen_check import count_frames
from speller_runtime.commands.sources import keep_off_keyboard_cable, make_source
from speller_runtime.errors import DeviceFault, InputError, writing_to
from speller_runtime.language.word_lists import open_language
from speller_runtime.loop.link_meter import LinkMeter
from speller_runtime.loop.pipeline import POLL_SECONDS
from speller_runtime.loop.workers import Workers
from speller_runtime.outside.companion_link import SERVICE_SOCKET
from speller_runtime.screens.console_switch import SwitchName
from speller_runtime.screens.event_devices import device_infos
from speller_runtime.screens.input_devices import input_devices
from speller_runtime.screens.video_driver import NO_SCREEN, has_desktop, has_display
from speller_runtime.screens.window import Window
from speller_runtime.settings.file import load_settings
from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.settings.sections import Settings
from speller_runtime.sound.headphones import make_headphones
from speller_runtime.sound.loudspeaker import make_loudspeaker
from speller_runtime.sound.natural_voice import NOT_WORKING, NaturalVoice
from speller_runtime.sound.relay import check_relay
from speller_runtime.sound.waveforms import synthesise
from speller_runtime.spelling.sounds import HeadphoneOptions
from speller_runtime.spelling.switch_input import WITHOUT_EEG
from speller_runtime.storage.data_folder import SERVICE_DATA, DataFolder
from speller_runtime.storage.display_timing import load_timing
from speller_runtime.storage.outside_file import read_outside
from speller_runtime.storage.patients import PatientFolder, Patients
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.sticks import Sticks
from speller_runtime.system import service_check
from speller_runtime.system.power import read_power
from speller_runtime.text.console import log_fault

_LISTENING_SECONDS = 10.0
_EARLIEST_YEAR = 2026
_NOT_NEEDED = "There is none. The patient spells with the switch."


class Checkup:
    """One method for each check. `model` and `clock` use what earlier checks have found."""

    def __init__(self, data: DataFolder, settings: Settings, model_file: Path | None) -> None:
        self._data = data
        self._settings = settings
        self._model_file = model_file
        self._info: StreamInfo | None = None
        self._model: Model | None = None

    def settings(self) -> str:
        settings = load_settings(self._data.settings_file)
        settings.catalogue(self._data.path).to_show(settings.spelling.paradigm)
        open_language(settings.spelling.language, self._data.path)
        patient = PatientFolder(self._data.path, settings.patient.name)
        patient.phrase_files().read(settings.language)
        return "The settings and the phrases can be read."

    def display(self) -> str:
        if not has_display():
            raise InputError(NO_SCREEN)
        catalogue = self._settings.catalogue(self._data.path)
        paradigm = catalogue.to_show(self._settings.spelling.paradigm)
        with closing(Window()) as window:
            frames = count_frames(window, paradigm, self._settings.screen)
            (width, height) = window.surface.get_size()
        hertz = 1 / frames.frame_seconds
        if hertz * paradigm.timing.soa < 1.9:
            raise InputError(
                f"The screen shows only {hertz:.0f} frames a second, too few to part the flashes. "
                "Turn the graphics driver on (dtoverlay=vc4-kms-v3d in config.txt on a Pi)."
            )
        found = f"{width}×{height} at {frames.in_words()}"
        if frames.is_too_slow:
            raise InputError(found)
        timing = load_timing(self._data.timing_file)
        delay = f"{timing.delay * 1000:.0f} ms" if timing else "not measured (speller timing)"
        return f"{found} Its delay is {delay}."

    def controls(self) -> str:
        if has_desktop():
            return "They are the desktop's."
        devices = input_devices(apart_from=self._nodes_of_the_switch())
        if not devices:
            raise InputError(
                "Nobody could answer a call. "
                "Plug in a touch screen, mouse, keyboard or switch for the caregiver."
            )
        return f"Found {', '.join(devices)}."

    def switch(self) -> str:
        switch = self._settings.switch
        if not switch.is_set_up:
            return "The patient has none."
        if SwitchName.parse(switch.input) is None:
            return f"It is the desktop's {switch.input}. Press it to see that it is plugged in."
        nodes = self._nodes_of_the_switch()
        if not nodes:
            raise InputError(
                f"The patient's switch ({switch.input}) is unplugged. "
                "Plug it in, or choose Patient, Switch and Remove the switch in the menu."
            )
        if not all(os.access(node, os.R_OK) for node in nodes):
            raise InputError("The patient's switch cannot be read. Run sudo scripts/set-up-pi.")
        return f"Found {switch.input}. Press it to see that its jack is in."

    def sound(self) -> str:
        owner_ids = PatientFolder(self._data.path, self._settings.patient.name).owner_ids()
        options = speech_options_for(self._settings, voices_in(self._data.voices_folder), owner_ids)
        synthesise("Hello", options.simple)
        if is_missing(self._settings, options, owner_ids):
            raise DeviceFault(NOT_WORKING)
        if options.natural:
            with closing(NaturalVoice(options.natural)) as natural:
                natural.tend()
        headphones = self._settings.sound.headphones
        with closing(make_loudspeaker(has_desktop(), headphones)) as loudspeaker:
            outputs = loudspeaker.check()
        if pin := self._settings.sound.relay_pin:
            try:
                check_relay(pin)
            except DeviceFault as error:
                raise InputError(
                    f"pinctrl cannot reach GPIO {pin} for the nurse call. "
                    "Install raspi-utils, or set relay_pin to 0."
                ) from error
        return f"It plays on {outputs}. Listen to it with Settings and Sound check in the menu."

    def headphones(self) -> str:
        output = self._settings.sound.headphones
        if not output:
            return "None are set up."
        with (
            closing(make_loudspeaker(has_desktop(), output)) as loudspeaker,
            closing(Workers(log_fault)) as workers,
            closing(make_headphones(workers, loudspeaker, has_desktop())) as headphones,
        ):
            headphones.use(HeadphoneOptions(output, self._settings.language, is_needed=True))
            while headphones.busy:
                time.sleep(POLL_SECONDS)
            if fault := headphones.fault:
                raise DeviceFault(fault)
        return f"They play on {output}. Listen to them, to be sure that their jack is in."

    def amplifier(self) -> str:
        keep_off_keyboard_cable(self._data.path)
        with closing(Acquisition(make_source(self._settings))) as acquisition:
            try:
                self._info = info = acquisition.connect()
            except SourceError:
                amplifier = self._settings.amplifier
                if amplifier.source or amplifier.channels or not self._types_without_eeg():
                    raise
                return _NOT_NEEDED
            assert acquisition.stream
            quality = acquisition.stream.quality
            end = time.perf_counter() + _LISTENING_SECONDS
            link = LinkMeter()  # if samples are lost, listen for the whole time to measure how many
            while (link.n_lost or not quality.verdicts) and (now := time.perf_counter()) < end:
                link.add(acquisition.stream, acquisition.poll(now), now)
                time.sleep(POLL_SECONDS)
            if not quality.verdicts or acquisition.link(time.perf_counter()) is not Link.STREAMING:
                raise SourceError("No live signal came. Check that it is switched on and charged.")
        if Verdict.PATCHY in quality.verdicts:
            raise SourceError("Too many samples are lost. Move the receiver closer, and charge it.")
        states = zip(info.channels, quality.verdicts, strict=True)
        if poor := [f"{name} is {verdict}" for name, verdict in states if verdict != Verdict.GOOD]:
            raise SourceError(f"{', '.join(poor)}. Fit the cap, add gel, and check the wires.")
        return f"{info.name}: {len(info.channels)} good channels at {info.rate:g} Hz."

    def model(self) -> str:
        patient = PatientFolder(self._data.path, self._settings.patient.name).load()
        model = self._model = load_model(self._model_file) if self._model_file else patient.model
        if patient.notices and not self._model_file:
            raise ModelError(" ".join(patient.notices))
        if model is None and self._types_without_eeg():
            return _NOT_NEEDED
        if model is None or not model.expected.usable:
            raise ModelError("There is no usable model. Calibrate, or plug in a stick with one.")
        if self._info:
            model.columns_in(self._info.name, self._info.channels, self._info.rate)
        return f"Made on {model.created[:10]}. {model.expected.in_words()}"

    def disk(self) -> str:
        with writing_to(
            self._data.path, "If the card is full, make room on it; otherwise replace it."
        ):
            self._data.prepare()
            probe = self._data.path / "checkup"
            write_atomically(probe, b"written")
            probe.unlink()
            spare = RecordingsFolder(self._data.path, self._settings.storage.limit_mb).spare_bytes()
        if spare <= 0:
            raise InputError("There is no room to record. Move recordings away, or raise limit_mb.")
        return f"{spare >> 20:,} MB are free for recordings."

    def stick(self) -> str:
        stick = Sticks(Path(self._settings.storage.sticks), Patients(self._data.path)).writable()
        return "It can be written to." if stick else "None is plugged in."

    def clock(self) -> str:
        now = datetime.now()
        before_model = self._model and f"{now:%Y-%m}" < self._model.created[:7]
        if now.year < _EARLIEST_YEAR or before_model:
            raise InputError(
                f"The clock says {now:%Y-%m-%d}. Spelling works, but recordings will be misdated. "
                "Set it in the menu, with Settings and This device."
            )
        return f"It is {now:%Y-%m-%d %H:%M}."

    def power(self) -> str:
        state = read_power()
        if state.faults:
            raise DeviceFault(" ".join([state.in_words(), *state.faults]))
        return state.in_words()

    def has_outside(self) -> bool:
        """Whether outside.toml sets something up, or is faulty and so may be meant to."""
        path = self._data.outside_file()
        try:
            return os.path.lexists(path) and read_outside(path) != OutsideSettings()
        except InputError:
            return True

    def outside(self) -> str:
        path = self._data.outside_file()
        outside = read_outside(path)
        n_contacts, n_actions = len(outside.contact), len(outside.action)
        found = f"{path.name} can be read (contacts: {n_contacts}, actions: {n_actions})."
        # Anywhere else the speller starts a companion of its own.
        is_the_device = self._data.path == SERVICE_DATA and service_check.is_installed()
        if is_the_device and (outside.contact or outside.home.address):
            return f"{found} {service_check.check_companion(SERVICE_SOCKET)}"
        return found

    def _types_without_eeg(self) -> bool:
        switch = self._settings.switch
        return switch.is_set_up and switch.use in WITHOUT_EEG

    def _nodes_of_the_switch(self) -> list[Path]:
        """The devices that are kept for the patient, even for one who does not use the switch."""
        name = SwitchName.parse(self._settings.switch.input)
        return [info.node for info in device_infos() if name and name.matches(info)]
