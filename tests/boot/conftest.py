import os
import shutil
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from PIL import Image

from speller_runtime.cli import main
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.file import change_setting
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import record_calibration
from tests.boot import patient, system
from tests.boot.room import BOOT_SECONDS, WAITING, WELCOME, Room
from tests.conftest import RECORDINGS

_PERSON = RECORDINGS / "plain/gtec-1"  # at a Cyton's own rate, with eight channels
_EVIDENCE = system.PROJECT / "build/boot-failures"
_PROGRAMS = (
    "mmdebstrap qemu-system-x86_64 qemu-img tesseract espeak-ng mke2fs sfdisk mcopy "
    "mkfs.vfat mkfs.exfat mkntfs tsk_recover"
)
_PACED = (
    ("custom", "soa_ms", patient.SOA_MS),
    ("custom", "on_ms", patient.ON_MS),
    ("spelling", "speed", "careful"),
    ("storage", "record_spelling", True),
)
# At most 60 targets, so that none of the recorded ones has to serve twice.
_SHORT_CALIBRATION = (("calibration", "text", "BROWN"), ("calibration", "sequences", 6))


def pytest_report_header():
    return f"EEG: {f'real, from {_PERSON}' if _PERSON.is_dir() else 'simulated'}"


@pytest.fixture(scope="session")
def workplace():
    """A short path, as sockets need."""
    if os.geteuid():
        pytest.exit("Setting a system up takes root. Run this with sudo.", 2)
    if missing := [program for program in _PROGRAMS.split() if not shutil.which(program)]:
        pytest.exit(f"{', '.join(missing)} not installed; .ci/run lists the packages.", 2)
    with tempfile.TemporaryDirectory(prefix="boot-") as folder:
        yield Path(folder)


@pytest.fixture(scope="session")
def sittings(workplace):
    """Two recordings of one person: the first to learn from, and a later one to spell from."""
    first, later = _PERSON / "train01.csv", _PERSON / "test01.csv"
    if not _PERSON.is_dir():
        first, later = workplace / "first.csv", workplace / "later.csv"
        for seed, path in enumerate((first, later)):
            record_calibration(path, preset("matrix"), SimulatedBrain(seed, strength=2), seed)
    return first, later


@pytest.fixture(scope="session")
def model(workplace, sittings):
    """From the laptop's own command."""
    path = workplace / "anna.speller"
    assert main(["train", str(sittings[0]), "-o", str(path), "--person=Anna", "--no-report"]) == 0
    return path


@pytest.fixture(scope="session")
def disk(workplace, sittings):
    channels = ",".join(read_plain(sittings[1]).channels)
    return _make_disk(workplace, _PACED, "--source", "cyton:/dev/ttyUSB0", "--channels", channels)


def _make_disk(folder, settings, *flags):
    with system.holding_the_cache():
        root = system.set_up(*flags)
        for setting in settings:
            change_setting(root / system.DATA / "settings.toml", *setting)
        return system.pack(root, folder)


@pytest.fixture(scope="session")
def rooms(workplace):
    """The one whose device is on, for the next test to use: a boot takes over a minute."""
    kept = []
    yield kept
    for room in kept:
        room.close()


@pytest.fixture
def new_room(rooms, disk, sittings, model, workplace, request):
    """Switched on, with a touch screen. It may have no model yet."""
    if not rooms:
        folder = Path(tempfile.mkdtemp(dir=workplace))
        rooms.append(Room(disk, folder, read_plain(sittings[1]), model))
    room, n_failed = rooms[0], request.session.testsfailed
    if not room.machine.is_on:
        room.switch_on("touch")
    yield room
    failed = request.session.testsfailed > n_failed
    if failed and room.machine.is_on:
        _keep_evidence(room.machine, request.node.name)
    if failed or not room.machine.is_on:
        rooms.pop().close()


@pytest.fixture
def room(new_room):
    """With the patient's model, waiting for the headset, and with the reminders of that off."""
    new_room.caregiver.sees(WAITING if new_room.has_model else WELCOME, BOOT_SECONDS)
    if not new_room.has_model:
        new_room.install_model()
    new_room.silence_the_reminders()
    return new_room


@pytest.fixture
def blank_room(rooms, sittings, workplace, keeping_evidence):
    """Switched on, with a touch screen. Its set-up was told nothing about the amplifier."""
    while rooms:
        rooms.pop().close()
    folder = Path(tempfile.mkdtemp(dir=workplace))
    disk = _make_disk(folder, _PACED + _SHORT_CALIBRATION)
    with closing(Room(disk, folder, read_plain(sittings[0]))) as room:
        room.switch_on("touch")
        with keeping_evidence(room.machine):
            yield room


@pytest.fixture
def keeping_evidence(request):
    """For a `with` block around a test, which leaves a screenshot and the log if it fails."""

    @contextmanager
    def keeping(machine):
        n_failed = request.session.testsfailed
        yield
        if request.session.testsfailed > n_failed and machine.is_on:
            _keep_evidence(machine, request.node.name)

    return keeping


def _keep_evidence(machine, name):
    _EVIDENCE.mkdir(parents=True, exist_ok=True)
    Image.fromarray(machine.screenshot()).save(_EVIDENCE / f"{name}.png")
    log = machine.shell("journalctl --boot --lines 150", None)
    (_EVIDENCE / f"{name}.txt").write_text(log)
