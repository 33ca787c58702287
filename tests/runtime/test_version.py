import re
import sys

from speller_runtime.cli import main
from speller_runtime.version import VERSION


def test_the_version_names_the_build_only_where_one_was_recorded(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert re.fullmatch(r"\d+\.\d+\.\d+", VERSION)
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"bedside-speller {VERSION}\n"

    (tmp_path / "speller-build").write_text("3fa9c1d2\n")
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"bedside-speller {VERSION}+3fa9c1d2\n"
