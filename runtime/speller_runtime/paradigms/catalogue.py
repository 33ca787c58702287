"""Finding a paradigm by name, and whether it may be shown."""

from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.paradigms.custom import CUSTOM, CustomSettings, compose
from speller_runtime.paradigms.paradigm import WHOLE_SCREEN, Paradigm
from speller_runtime.paradigms.presets import PRESETS, preset


class Catalogue:
    """The presets, and the paradigm that the settings define."""

    def __init__(self, custom: CustomSettings, folder: Path, may_flash_all: bool) -> None:
        """`folder` is where the layout file that `custom` names is looked for."""
        self._may_flash_all = may_flash_all
        self._custom: Paradigm | InputError | None = None
        if custom != CustomSettings():
            try:
                self._custom = compose(custom, folder)
            except InputError as error:
                self._custom = error
            except Exception as error:  # no layout file may keep the speller from starting
                self._custom = InputError(
                    f"The custom paradigm cannot work: {error}. Correct it, or its layout file."
                )

    @property
    def usual(self) -> str:
        """The name of the default paradigm."""
        return CUSTOM if self._custom else "matrix"

    def names(self) -> list[str]:
        """The names of the paradigms that may be shown."""
        custom = [self._custom] if isinstance(self._custom, Paradigm) else []
        return [each.name for each in (*PRESETS.values(), *custom) if self._may_show(each)]

    def find(self, name: str) -> Paradigm:
        """The paradigm of this name, or the default if it is empty.

        It skips the check on full-screen flashing, so use it only for printing and simulating.
        """
        name = name.strip() or self.usual
        if name.casefold() != CUSTOM:
            return preset(name)
        if isinstance(self._custom, Paradigm):
            return self._custom
        raise self._custom or InputError(
            "There is no custom paradigm. Fill in [custom] in the settings."
        )

    def to_show(self, name: str) -> Paradigm:
        """As `find`, but it refuses full-screen flashing unless the settings allow that."""
        paradigm = self.find(name)
        if not self._may_show(paradigm):
            raise InputError(
                f"{paradigm.name} flashes the whole screen about four times a second, which can "
                "trigger seizures in photosensitive people, onlookers included. If a clinician has "
                "ruled that out, set allow_full_screen_flashing = true under [screen]."
            )
        return paradigm

    def _may_show(self, paradigm: Paradigm) -> bool:
        return self._may_flash_all or paradigm.stimulus != WHOLE_SCREEN
