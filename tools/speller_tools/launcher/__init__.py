"""The launcher: an icon that starts the studio with a double click, on Windows, macOS or Linux.

It runs this Python in a terminal window, which closes when the studio ends and stays open if the
studio fails. The system's shell keeps it open, so even a broken Python's message can be read.
"""

import sys
from pathlib import Path

from speller_tools.launcher.unix import make_command_file, make_desktop_entries


def make_launchers(python: Path) -> list[Path]:
    """Write this system's launchers for the current user, replacing any earlier ones."""
    if sys.platform == "win32":
        from speller_tools.launcher.windows import make_shortcuts  # it loads only on Windows

        return make_shortcuts(python)
    if sys.platform == "darwin":
        return [make_command_file(python)]
    return make_desktop_entries(python)
