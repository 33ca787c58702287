"""Compiles English into the package when it is built, so that the device never has to."""

import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileEnglish(BuildHookInterface):
    def initialize(self, version, build_data):
        sys.path[:0] = [self.root, str(Path(self.root, "models"))]
        from english.compiling import compile_english, licences
        from speller_models.language.language_file import ENGLISH, save_vocabulary

        save_vocabulary(compile_english(), ENGLISH)
        ENGLISH.chmod(0o644)
        ENGLISH.with_suffix(".licences").write_text(licences(), "utf-8")
