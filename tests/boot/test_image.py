"""`make test-boot-arm`: scripts/make-pi-image makes a card image, and that image is booted."""

import hashlib
import json
import os
import shutil
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from speller_models.voice_file import read_voice
from speller_runtime.cli import main
from speller_runtime.sound.natural_voice import NaturalVoice
from speller_runtime.sound.waveforms import RATE, speech
from tests.boot.arm_machine import ArmMachine
from tests.boot.caregiver import Caregiver
from tests.boot.listener import Listener
from tests.boot.pi_os import COMMAND_LINE, DISK_ID, MEGABYTE, ROOT_AT, boot_partition, lite_image
from tests.boot.room import WELCOME
from tests.boot.system import CACHE, DATA, PROJECT, holding_the_cache, run
from tests.rigs import small_voice

SCRIPT = PROJECT / "scripts/make-pi-image"
VOICE = "en_US-ljspeech-medium"
OTHER_VOICE = "de_DE-our own-low"
WORDS = ("Hello", "Yes", "No", "Help", "Water", "Hi", "Thank you", "Goodbye", "Later")
BOOT_SECONDS = 2400
SOURCES = "pyproject.toml scripts companion firmware_bridge models runtime tools"


@pytest.fixture(scope="module")
def lite(workplace):
    if not all(map(shutil.which, ("qemu-system-aarch64", "depmod"))):
        pytest.exit("This test also needs Debian's qemu-system-arm and kmod.", 2)
    with holding_the_cache():
        return lite_image()


@pytest.fixture(scope="module")
def voice():
    folder = CACHE / "voices"
    path = folder / f"{VOICE}.onnx"
    assert path.exists() or main(["voice", VOICE, "--output", str(folder)]) == 0
    return path


@pytest.fixture(scope="module")
def image(lite, workplace):
    """With one voice by its name, and one from a file. It is kept until its sources change."""
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", *SOURCES.split()]
    names = run(*listing, cwd=PROJECT, capture_output=True, text=True).stdout.splitlines()
    files = [lite, *(PROJECT / name for name in sorted(names))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files if path.exists()))
    image, mark = CACHE / "speller.img", CACHE / "speller.made-from"
    if not (image.exists() and mark.exists() and mark.read_text() == digest.hexdigest()):
        image.unlink(missing_ok=True)
        (folder := workplace / "our voices").mkdir()
        voices = "--voice", VOICE, "--voice", small_voice.save_in(folder, OTHER_VOICE)
        run(SCRIPT, lite, image, "--source", "cyton", *voices, stdin=subprocess.DEVNULL)
        mark.write_text(digest.hexdigest())
    return image


@contextmanager
def mounted(image, root):
    root.mkdir()
    run("mount", "-o", f"ro,loop,offset={ROOT_AT * MEGABYTE}", image, root)
    try:
        yield root
    finally:
        run("umount", root)


def make_image(*words, folder, script=SCRIPT, **options):
    return subprocess.run([script, *words], cwd=folder, capture_output=True, text=True, **options)


def from_boot_partition(image, name):
    return run("mtype", *boot_partition(image), f"::{name}", capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("name", "remedy"), [("cut.img.xz", "Download it again"), ("other.img", "Use its .img")]
)
def test_a_wrong_original_is_refused_and_leaves_nothing(lite, tmp_path, name, remedy):
    with lite.open("rb") as file:
        (tmp_path / name).write_bytes(file.read(MEGABYTE))
    done = make_image(name, "new.img", folder=tmp_path)
    assert done.returncode == 2
    assert remedy in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_damaged_voice_is_refused_before_anything_is_installed(lite, tmp_path):
    path = small_voice.save_in(tmp_path, "my voice")
    path.write_bytes(path.read_bytes()[:-50])
    done = make_image(lite, "new.img", f"--voice={path.name}", folder=tmp_path)
    assert done.returncode == 2
    assert "my voice.onnx is damaged" in done.stderr
    assert "Installing" not in done.stdout
    assert not (tmp_path / "new.img").exists()


def test_a_set_up_that_stops_is_taken_up_again_whatever_e2fsck_this_computer_has(lite, tmp_path):
    """The set-up is a stand-in, which notes each run in both partitions and fails when told to."""
    (programs := tmp_path / "programs").mkdir()
    stand_ins = {
        "set-up-root": 'echo $2 | tee -a "$1/runs" >>"$1/boot/firmware/runs"; [ $2 != fails ]',
        "e2fsck": "exit 12",  # as one before 1.47 does at orphan_file
        "resize2fs": "exit 1",
    }
    for name, text in stand_ins.items():
        (programs / name).write_text(f"#!/bin/sh\n{text}\n")
        (programs / name).chmod(0o755)
    options = {
        "folder": tmp_path,
        "script": shutil.copy(SCRIPT, programs),
        "env": os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"},
    }
    image, before = tmp_path / "new.img", hashlib.sha256(lite.read_bytes()).digest()

    done = make_image(lite, image, "fails", **options)
    assert done.returncode == 1
    assert "goes on from there" in done.stderr
    assert not image.exists()
    size = Path(f"{image}.partial").stat().st_size

    done = make_image(lite, image, "works", **options)
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("new.*")) == [image]
    assert image.stat().st_size == size
    assert hashlib.sha256(lite.read_bytes()).digest() == before
    assert from_boot_partition(image, "runs") == "fails\nworks\n"
    with mounted(image, tmp_path / "root") as root:
        assert (root / "runs").read_text() == "fails\nworks\n"
        assert shutil.disk_usage(root).free > 1500 * MEGABYTE


def test_the_image_is_whole_and_holds_the_voices(image, voice, tmp_path):
    table = json.loads(run("sfdisk", "--json", image, capture_output=True).stdout)["partitiontable"]
    assert table["id"] == f"0x{DISK_ID}"  # which is how the Pi finds its root
    last = table["partitions"][-1]
    assert 512 * (last["start"] + last["size"]) == image.stat().st_size
    run("e2fsck", "-fn", f"{image}?offset={ROOT_AT * MEGABYTE}")
    assert from_boot_partition(image, "cmdline.txt").startswith(f"{COMMAND_LINE} consoleblank=0")
    with mounted(image, tmp_path / "root") as root:
        assert (root / DATA / "voices" / voice.name).read_bytes() == voice.read_bytes()
        assert read_voice(root / DATA / "voices" / f"{OTHER_VOICE}.onnx").graph()
        assert 'source = "cyton"' in (root / DATA / "settings.toml").read_text()
        assert not (root / "usr/sbin/policy-rc.d").exists()


@pytest.fixture
def machine(image, workplace, keeping_evidence):
    machine = ArmMachine(image, workplace)
    machine.power_on("touch")
    try:
        with keeping_evidence(machine):
            yield machine
    finally:
        machine.pull_the_plug()


@pytest.fixture
def known_words(voice):
    """Each word in both voices, as this computer says them."""
    with closing(NaturalVoice(read_voice(voice), WORDS, loading_seconds=600)) as natural:
        for _ in WORDS:
            natural.tend()
        sounds = {("natural", word): natural.sound_of(word) for word in WORDS}
    sounds |= {("simple", word): speech(word, "en", 100) for word in WORDS}
    return {name: (sound.astype(float), RATE) for name, sound in sounds.items()}


def test_the_image_boots_to_a_picture_a_touch_and_the_natural_voice(known_words, machine):
    caregiver = Caregiver(machine)
    caregiver.sees(WELCOME, BOOT_SECONDS)
    caregiver.answers(WELCOME, "Menu")
    caregiver.taps("Settings")

    def hears_the_natural_voice():
        """The simple voice speaks while the natural one loads, or is busy with the phrases."""
        listener = Listener(machine.folder / "built-in.wav")
        caregiver.taps("Volume")
        voice, word = machine.within(30, lambda: listener.nearest_of(known_words), "a word")
        assert word == "Hello"
        return voice == "natural"

    machine.within(300, hears_the_natural_voice, "the natural voice")
    assert machine.shell("systemctl show --value -p NRestarts bedside-speller") == "0\n"
    assert machine.shell("systemctl --failed --no-legend") == ""
    # The system's own drop-in would keep the log in memory.
    assert "bedside-speller" in machine.shell("journalctl --directory /var/log/journal")
