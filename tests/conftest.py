import json
import os
import shutil
import subprocess
from pathlib import Path
from random import Random
from unittest.mock import patch

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
os.environ["SDL_VIDEODRIVER"] = "dummy"
os.environ["SDL_AUDIODRIVER"] = "dummy"
os.environ["SE_OFFLINE"] = os.environ["SE_AVOID_STATS"] = "true"  # Selenium fetches nothing
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # tests already run side by side

import pytest
from hypothesis import settings

from speller_models import save_model
from speller_models.filter_design import Band
from speller_runtime.cli import main
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import events_path, read_plain
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training import forecast
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from tests.bridge.emulators import BOARDS
from tests.rigs import small_gpt2
from tests.rigs.loopback import NoNamespace, only_loopback

_BESIDE_THE_PROJECT = Path(__file__).parents[2] / "shared" / "recordings"
RECORDINGS = Path(os.environ.get("SPELLER_RECORDINGS", _BESIDE_THE_PROJECT))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Forecasting is most of the time that training takes, and few tests look at its result.
_FORECAST_TRIALS, forecast._N_TRIALS = forecast._N_TRIALS, 15


@pytest.fixture
def full_forecast(monkeypatch):
    monkeypatch.setattr(forecast, "_N_TRIALS", _FORECAST_TRIALS)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("SPELLER_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"A skipped test is a failure here: {report.longrepr}"
    return report


class Speller:
    """The command line, run in this process."""

    def __init__(self, capsys):
        self._capsys = capsys
        self.notices = ""

    def text(self, *words, status=0):
        self._capsys.readouterr()
        returned = main([str(word) for word in words])
        out, self.notices = self._capsys.readouterr()
        assert returned == status, self.notices
        return out

    def json(self, *words, status=0):
        return json.loads(self.text(*words, "--json", status=status))

    def refusal(self, *words):
        assert self.text(*words, status=2) == ""
        return self.notices.splitlines()[-1]


@pytest.fixture
def speller(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("SPELLER_DATA", str(tmp_path / "data"))
    return Speller(capsys)


@pytest.fixture
def until_typed(monkeypatch):
    """Ends `speller run` once the simulated person has typed their text, however long that takes
    on this machine. Gives the names of the keys that the screen showed as selected."""
    import pygame

    selected, watch, showing = [], SimulatedPerson.watch, False

    def watch_until_typed(person, scene, shown):
        nonlocal showing
        watch(person, scene, shown)
        chosen = getattr(scene, "chosen", None)
        if chosen is not None and not showing and person.text:  # a forecast's person has none
            selected.append(scene.layout.names[chosen])
            if person.finished:
                pygame.event.post(pygame.event.Event(pygame.QUIT))
        showing = chosen is not None

    monkeypatch.setattr(SimulatedPerson, "watch", watch_until_typed)
    return selected


@pytest.fixture(scope="session")
def real_recordings():
    if not RECORDINGS.is_dir():
        pytest.skip(f"{RECORDINGS} is absent; set SPELLER_RECORDINGS")
    return RECORDINGS


@pytest.fixture(scope="session")
def needs():
    def check(*programs):
        if missing := [program for program in programs if not shutil.which(program)]:
            pytest.skip(f"{', '.join(missing)} not installed; .ci/run lists the packages")

    return check


@pytest.fixture(scope="module")
def loopback(needs):
    """Puts the module's tests, and whatever they start, in a network with only loopback."""
    needs("ip")
    try:
        with only_loopback():
            yield
    except NoNamespace as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def neural_file(tmp_path_factory):
    """English, with a network that talks nonsense."""
    folder = tmp_path_factory.mktemp("neural")
    small_gpt2.save_model_in(folder)
    assert main(["language", "--neural", str(folder), "-o", str(folder / "small.words")]) == 0
    return folder / "small.words"


@pytest.fixture(scope="session")
def calibration_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("calibration") / "simulated.csv"
    record_calibration(path, preset("matrix"), SimulatedBrain(seed=101), seed=101)
    return path


@pytest.fixture(scope="session")
def calibration(calibration_file):
    return read_plain(calibration_file)


@pytest.fixture(scope="session")
def later_file(tmp_path_factory):
    """The same simulated person on another day."""
    path = tmp_path_factory.mktemp("later") / "later.csv"
    record_calibration(path, preset("matrix"), SimulatedBrain(seed=102), 102, "WATER")
    return path


@pytest.fixture(scope="session")
def later(later_file):
    return read_plain(later_file)


@pytest.fixture(scope="session")
def shuffled_file(calibration_file, calibration, tmp_path_factory):
    path = Path(shutil.copy(calibration_file, tmp_path_factory.mktemp("shuffled")))
    labels = [int(flash.is_target) for flash in calibration.flashes]
    Random(1).shuffle(labels)
    rows = (
        f"{f.sample / 250}\t{f.trial}\t{n}\n"
        for f, n in zip(calibration.flashes, labels, strict=True)
    )
    events_path(path).write_text("onset\ttrial\tis_target\n" + "".join(rows))
    return path


@pytest.fixture(scope="session")
def model(calibration):
    with patch.object(forecast, "_N_TRIALS", _FORECAST_TRIALS):
        return fit_model(collect([calibration], Band()), person="Simulated person").model


@pytest.fixture(scope="session")
def model_file(model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "simulated.speller"
    save_model(model, path)
    return path


@pytest.fixture
def data(model, tmp_path):
    """A data folder with the simulated person's model installed."""
    PatientFolder(tmp_path / "data", "").install(model)
    return tmp_path / "data"


@pytest.fixture
def xvfb(needs, tmp_path, monkeypatch):
    """An 800×480 X server. Yields the file that holds its pixels."""
    needs("Xvfb")
    screen = ["-screen", "0", "800x480x24", "-fbdir", tmp_path, "-nolisten", "tcp", "-noreset"]
    command = ["Xvfb", "-displayfd", "1", *screen]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        import pygame

        pygame.display.quit()
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
        yield tmp_path / "Xvfb_screen0"
        pygame.display.quit()
        server.terminate()


@pytest.fixture
def plugged(tmp_path):
    """Puts an emulated board on a pty."""
    boards = []

    def plug_in(kind):
        boards.append(BOARDS[kind]().plug_in(tmp_path / f"tty{len(boards)}"))
        return boards[-1]

    yield plug_in
    for board in boards:
        board.unplug()
