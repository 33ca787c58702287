"""The speller's version. The package's metadata is read from here."""

import sys
from pathlib import Path

# MAJOR.MINOR.PATCH. Raise the minor for new behaviour or a new field in a saved file, and the patch
# for a repair or renewed dependencies. The major is for a break in the public interface.
VERSION = "0.2.0"


def full_version() -> str:
    """VERSION, and on a device also its build identifier, as in 0.2.0+3fa9c1d2.

    The identifier is a digest of the source and the locked dependencies, which scripts/set-up-pi
    records. It tells apart two copies of the project that have the same VERSION.
    """
    try:
        build = Path(sys.prefix, "speller-build").read_text("ascii", "replace").strip()
    except OSError:
        return VERSION
    return f"{VERSION}+{build}" if build else VERSION
