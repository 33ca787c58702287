"""Why a BrainFlow board cannot work here. No Bluetooth or network board is ever started."""

import pytest

from speller_bridge.drivers import brainflow_board
from speller_runtime.live.sources import needs_bluetooth


@pytest.fixture
def foreign_libraries(tmp_path, monkeypatch):
    """BrainFlow as pip installs it on a Pi."""
    (tmp_path / "lib").mkdir()
    for name in ("libBoardController.so", "libsimpleble-c.so"):
        (tmp_path / "lib" / name).write_text("for another processor")
    monkeypatch.setattr(brainflow_board, "files", lambda _: tmp_path)
    monkeypatch.setattr(
        brainflow_board.board_shim.BoardControllerDLL, "_BoardControllerDLL__instance", None
    )


def test_which_sources_need_bluetooth(foreign_libraries):
    needing = ["brainflow:muse_2", " BrainFlow:MUSE_S_BOARD", "brainflow:38", "brainflow:enophone:"]
    others = ["", "cyton", "brainflow", "brainflow:nonesuch", "brainflow:crown", "replay:muse_2"]
    dongles = ["brainflow:muse_2_bled:/dev/ttyACM0", "brainflow:ganglion"]
    assert list(filter(needs_bluetooth, needing + others + dongles)) == needing
