"""Each refusal of a file gives advice. Here it is followed, and the right result comes."""

import ast
import inspect
import re
from contextlib import closing
from pathlib import Path

import pytest

from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import without_companions
from speller_runtime.recordings.opening import read_recording
from speller_runtime.training.dataset import collect
from tests.tools import lab_files as lab
from tests.tools.refusals import CASES

READERS = (
    "runtime/speller_runtime/recordings/*.py",
    "runtime/speller_runtime/text/files.py",
    "tools/speller_tools/formats/*.py",
    *(f"runtime/speller_runtime/training/{name}.py" for name in ("dataset", "leaks", "copies")),
)
REFUSALS = ("InputError", "MissingHint", "NotARecording", "RowTooWide")
# These ask for another computer or release, or are not about reading a recording.
NOT_FOLLOWED = "computer's memory|newer version|cannot be written|holds no trend|presses"


def trained_on(step):
    """A step is a path or a list of them, with or without hints."""
    given, hints = step if isinstance(step, tuple) else (step, {})
    paths = without_companions(given) if isinstance(given, list) else [given]
    return collect([read_recording(path, **hints) for path in paths]).recordings[0]


@pytest.mark.parametrize(("advice", "case"), CASES)
def test_the_advice_works(tmp_path, advice, case):
    with closing(case(tmp_path / "x.csv")) as steps:
        with pytest.raises(InputError, match=advice):
            trained_on(next(steps))
        assert lab.is_right(trained_on(next(steps)))


@pytest.mark.long
def test_every_refusal_has_its_case(tmp_path, monkeypatch):
    def note_place(self, *_):
        caller = inspect.currentframe().f_back
        if caller.f_code.co_name == "__init__":  # of a kind of InputError
            caller = caller.f_back
        met.add((Path(caller.f_code.co_filename).resolve(), caller.f_lineno))

    met = set()
    monkeypatch.setattr(InputError, "__init__", note_place)
    for each in CASES:
        (folder := tmp_path / each.id).mkdir()
        with closing(each.values[1](folder / "x.csv")) as steps, pytest.raises(InputError):
            trained_on(next(steps))
    root = Path(__file__).resolve().parents[2]
    files = [path for pattern in READERS for path in root.glob(pattern)]
    assert {path for path, _ in met} <= set(files)
    unmet = [
        f"{path.name}: {ast.unparse(node)}"
        for path in files
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in REFUSALS
        if (path, node.lineno) not in met
    ]
    assert [each for each in unmet if not re.search(NOT_FOLLOWED, each)] == []
