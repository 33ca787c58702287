"""The settings and their sections. `settings.toml` explains each entry.

[spelling] and [calibration] are in `settings.decoding`, and [custom] is in `paradigms.custom`.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from speller_bridge.naming import UNUSED
from speller_models.channels import electrode
from speller_models.errors import unknown_name
from speller_runtime.errors import check_range
from speller_runtime.paradigms.catalogue import Catalogue
from speller_runtime.paradigms.custom import CustomSettings
from speller_runtime.paradigms.isoluminance import STANDARD_GREEN
from speller_runtime.settings.decoding import CalibrationSettings, SpellingSettings
from speller_runtime.text.languages import ENGLISH, Language, built_in_languages, language_called

TextSize = Literal["small", "normal", "large"]
Contrast = Literal["soft", "normal", "high"]
Echo = Literal["off", "letters", "words"]
SwitchUse = Literal["", "scanning", "inferred", "with-eeg", "undo", "call"]
CallPattern = Literal["hold", "presses"]
ROTATIONS = (0, 90, 180, 270)


@dataclass(frozen=True)
class PatientSettings:
    """The [patient] section: who is in use."""

    name: str = ""


@dataclass(frozen=True)
class AmplifierSettings:
    """The [amplifier] section: the EEG source, and the electrode on each of its inputs."""

    source: str = ""
    channels: tuple[str, ...] = ()
    microvolts_per_count: float = 0.5
    impedance: bool = False
    brainflow: dict[str, str | int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        named = [electrode(name) for name in self.channels if name != UNUSED]
        if len(set(named) - {"", "time"}) < len(named) or (self.channels and not named):
            raise ValueError("amplifier.channels must give each electrode a name of its own.")
        check_range("amplifier.microvolts_per_count", self.microvolts_per_count, 0.001, 1000)


@dataclass(frozen=True)
class ScreenSettings:
    """The [screen] section: appearance, colour calibration and the photodiode."""

    text_size: TextSize = "normal"
    contrast: Contrast = "normal"
    photodiode: bool = False
    allow_full_screen_flashing: bool = False
    gamma: tuple[float, ...] = (2.2, 2.2, 2.2)
    green_level: float = STANDARD_GREEN
    rotation: int = 0
    brightness: int = 100
    language: str = ""

    def __post_init__(self) -> None:
        check_range("screen.brightness", self.brightness, 40, 100)
        if self.language and not language_called(self.language):
            codes = [language.code for language in built_in_languages()]
            raise ValueError(unknown_name("screen.language", self.language, codes))
        if self.rotation not in ROTATIONS:
            raise ValueError(f"screen.rotation must be 0, 90, 180 or 270, not {self.rotation}.")
        if len(self.gamma) != 3 or not all(1 <= power <= 4 for power in self.gamma):
            raise ValueError("screen.gamma must be three numbers from 1 to 4.")
        check_range("screen.green_level", self.green_level, 0.5, 1.2)


@dataclass(frozen=True)
class SoundSettings:
    """The [sound] section: the voice, the headphones, the key echo and the nurse-call relay."""

    volume: int = 80
    voice: str = ""
    headphones: str = ""
    relay_pin: int = 0
    relay_fail_safe: bool = False
    echo: Echo = "off"

    def __post_init__(self) -> None:
        check_range("sound.volume", self.volume, 10, 100)
        check_range("sound.relay_pin", self.relay_pin, 0, 27)
        if self.relay_fail_safe and 0 < self.relay_pin < 9:  # a Pi pulls those up while it starts
            raise ValueError("sound.relay_fail_safe needs a relay_pin from 9 to 27.")


@dataclass(frozen=True)
class SwitchSettings:
    """The [switch] section: which input is the patient's, what it does, and how it calls."""

    input: str = ""
    use: SwitchUse = ""
    call: CallPattern = "hold"

    @property
    def is_set_up(self) -> bool:
        return bool(self.input and self.use)


@dataclass(frozen=True)
class StorageSettings:
    """The [storage] section: what is recorded, its size limit, and where sticks are mounted."""

    record_spelling: bool = False
    limit_mb: int = 4000
    sticks: str = "/media/speller"

    def __post_init__(self) -> None:
        check_range("storage.limit_mb", self.limit_mb, 1, 10_000_000)


@dataclass(frozen=True)
class Settings:
    """The whole settings file, with a field for each section."""

    amplifier: AmplifierSettings = field(default_factory=AmplifierSettings)
    patient: PatientSettings = field(default_factory=PatientSettings)
    screen: ScreenSettings = field(default_factory=ScreenSettings)
    sound: SoundSettings = field(default_factory=SoundSettings)
    spelling: SpellingSettings = field(default_factory=SpellingSettings)
    custom: CustomSettings = field(default_factory=CustomSettings)
    calibration: CalibrationSettings = field(default_factory=CalibrationSettings)
    storage: StorageSettings = field(default_factory=StorageSettings)
    switch: SwitchSettings = field(default_factory=SwitchSettings)

    @property
    def language(self) -> Language:
        """The language of the screens, the letters, the phrases and the voice."""
        return language_called(self.screen.language or self.spelling.language) or ENGLISH

    def catalogue(self, folder: Path) -> Catalogue:
        """The paradigms that are available under these settings."""
        return Catalogue(self.custom, folder, self.screen.allow_full_screen_flashing)

    def overridden(
        self, source: str | None, paradigm: str | None, language: str | None
    ) -> "Settings":
        """A copy in which each argument that is given replaces its setting.

        The path of a language file is relative to the working folder.
        """
        settings = self.changed("amplifier", "source", source or self.amplifier.source)
        settings = settings.changed("spelling", "paradigm", paradigm or self.spelling.paradigm)
        if language and Path(language).is_file():
            language = str(Path(language).absolute())
        for change in self.changes_for(language) if language else ():
            settings = settings.changed(*change)
        return settings

    def changes_for(self, language: str) -> list[tuple[str, str, str]]:
        """The (section, name, value) changes that choose a language.

        A built-in language applies to the screens and the voice too. A file of words, or "none",
        changes only the word suggestions.
        """
        chosen = language_called(language)
        code = self.language.code
        screens = "" if chosen or code == ENGLISH.code else code
        changes = [("screen", "language", screens), ("spelling", "language", language)]
        return [*changes, ("sound", "voice", "")] if chosen and chosen.code != code else changes

    def changed(self, section: str, name: str, value: object) -> "Settings":
        """A copy with one entry changed."""
        return replace(self, **{section: replace(getattr(self, section), **{name: value})})
