"""The settings that belong to a patient, and go with them to another device."""

import re
from dataclasses import dataclass, field, replace

from speller_models.schema import from_plain, to_plain
from speller_runtime.settings.sections import Settings
from speller_runtime.text.languages import language_called

# The name of a language file from a stick. It may be built from the patient's own writing, so other
# patients do not inherit it.
OWN_WORDS = "from-stick-{}.words"
_PERSONAL = {
    "spelling": ("paradigm", "speed", "language"),
    "screen": ("language", "text_size", "contrast", "brightness"),
    "sound": ("volume", "voice", "echo"),
    "switch": ("use", "call"),
}


@dataclass(frozen=True)
class Preferences:
    """A patient's own settings and former names, as saved in their folder."""

    sections: dict[str, dict[str, str | int]] = field(default_factory=dict)  # as in the settings
    former_names: tuple[str, ...] = ()  # by which their older recordings know them
    format: int = 2

    def __post_init__(self) -> None:
        from_plain(Settings, self.sections)

    @property
    def words(self) -> str:
        """The setting for word suggestions, or an empty string if there is none."""
        return str(self.sections.get("spelling", {}).get("language", ""))

    @property
    def switch_use(self) -> str:
        return str(self.sections.get("switch", {}).get("use", ""))

    def with_words(self, words: str) -> "Preferences":
        """A copy with another setting for word suggestions."""
        spelling = self.sections.get("spelling", {}) | {"language": words}
        return replace(self, sections=self.sections | {"spelling": spelling})

    def changes_to(self, settings: Settings) -> list[tuple[str, str, str | int]]:
        """The (section, name, value) changes that would make `settings` match these."""
        sections = self.sections
        if not self.words and is_own_words(settings.spelling.language):  # the last patient's
            sections = self.with_words(settings.language.code).sections
        sections = {"switch": {"use": ""}, **sections}  # nor is the last patient's switch theirs
        return [
            (section, name, theirs)
            for section, entries in personal_part(settings).items()
            for name, present in entries.items()
            if (theirs := sections.get(section, {}).get(name, present)) != present
        ]


def personal_part(settings: Settings) -> dict[str, dict[str, str | int]]:
    """The entries of the settings that belong to the patient, by section."""
    plain = to_plain(settings)
    return {part: {name: plain[part][name] for name in names} for part, names in _PERSONAL.items()}


def is_personal(section: object, name: object) -> bool:
    """Whether this is one of the settings that belong to the patient."""
    return name in _PERSONAL.get(str(section), ())


def is_portable_words(language: str) -> bool:
    """Whether this `spelling.language` means the same on every device, as a path does not."""
    is_named = language.casefold() in ("", "none") or language_called(language) is not None
    return (is_named and not re.search(r"[./\\]", language)) or is_own_words(language)


def is_own_words(language: str) -> bool:
    """Whether this `spelling.language` names a language file installed from a stick."""
    return bool(re.fullmatch(OWN_WORDS.format("[0-9a-f]+"), language))
