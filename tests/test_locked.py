"""locked/*.txt must still meet pyproject.toml. scripts/lock-dependencies renews them."""

import re
import runpy
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = Path(__file__).parents[1]
GROUPS = runpy.run_path(str(PROJECT / "scripts/lock-dependencies"))["groups"]()
_ENTRY = re.compile(r"([a-z0-9-]+)==([\w.]+)( ; [^\\/]+)?( \\\n    --hash=sha256:[0-9a-f]{64})+\n")


def versions(group):
    header, _, text = (PROJECT / f"locked/{group}.txt").read_text().partition("\n")
    assert header.startswith("#")
    assert _ENTRY.sub("", text) == "", "Only versions and hashes may be here, and no host or path."
    return {match[1]: match[2] for match in _ENTRY.finditer(text)}


@pytest.mark.parametrize("group", GROUPS)
def test_the_locked_versions_are_in_the_projects_ranges(group):
    locked = versions(group)
    for requirement in map(Requirement, GROUPS[group]):
        version = locked.get(canonicalize_name(requirement.name))
        remedy = f"{requirement} is locked at {version}. Run scripts/lock-dependencies."
        assert version and version in requirement.specifier, remedy


def test_adding_a_voice_or_the_tools_replaces_no_library():
    assert versions("device").items() | versions("voice").items() <= versions("tools").items()
