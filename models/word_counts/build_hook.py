"""Compiles the word lists into the package when it is built, so that the device never has to."""

import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileWords(BuildHookInterface):
    """The step that hatch runs before it packs the wheel."""

    def initialize(self, version, build_data):
        sys.path.insert(0, str(Path(self.root, "models")))
        from speller_models.language.language_file import ENGLISH, built_in_words, save_vocabulary
        from word_counts.english import compile_english
        from word_counts.others import compile_language
        from word_counts.sources import licences

        locales = Path(self.root, "runtime/speller_runtime/locales")
        save_vocabulary(compile_english(locales), ENGLISH)
        for path in locales.glob("*/language.toml"):
            if vocabulary := compile_language(path.parent):
                save_vocabulary(vocabulary, built_in_words(path.parent.name))
        for path in ENGLISH.parent.glob("*.words"):
            path.chmod(0o644)
        ENGLISH.with_suffix(".licences").write_text(licences(), "utf-8")
