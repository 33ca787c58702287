"""scripts/make-pi-image, on a Debian image for ARM in the shape of Raspberry Pi OS Lite."""

import hashlib
import json
import subprocess
from contextlib import contextmanager

import pytest

from tests.boot.system import DATA, PROJECT, run, stock_debian

SCRIPT = PROJECT / "scripts/make-pi-image"
MEGABYTE, BOOT_AT, ROOT_AT, END = 1 << 20, 8, 520, 1900
COMMAND_LINE = "console=tty1 root=PARTUUID=5be11e20-02 rootfstype=ext4 fsck.repair=yes rootwait"


@pytest.fixture(scope="module")
def lite(workplace):
    stock, image = stock_debian("arm64"), workplace / "lite.img"
    (stock / "boot/firmware").mkdir(exist_ok=True)
    run("truncate", "--size", f"{END}M", image)
    table = f"label-id: 0x5be11e20\n{BOOT_AT}MiB,{ROOT_AT - BOOT_AT}MiB,c\n{ROOT_AT}MiB,,83\n"
    run("sfdisk", "--quiet", image, input=table.encode())
    boot = ["-i", f"{image}@@{BOOT_AT}M"]
    run("mformat", *boot, "-F", "-v", "bootfs", "-T", (ROOT_AT - BOOT_AT) * 2048)
    run("mcopy", *boot, "-", "::cmdline.txt", input=f"{COMMAND_LINE}\n".encode())
    place = ["-E", f"offset={ROOT_AT * MEGABYTE}", image, f"{END - ROOT_AT}M"]
    run("mke2fs", "-qF", "-t", "ext4", "-L", "rootfs", "-d", stock, *place)
    run("xz", "-0", "--threads=0", image)
    return image.with_suffix(".img.xz")


@contextmanager
def mounted(image, root):
    root.mkdir()
    run("mount", "-o", f"loop,offset={ROOT_AT * MEGABYTE}", image, root)
    try:
        run("mount", "--bind", "/dev", root / "dev")
        yield root
    finally:
        run("umount", "--recursive", root)


def test_the_image_holds_a_speller_that_runs_on_arm(lite, workplace):
    image, before = workplace / "speller.img", hashlib.sha256(lite.read_bytes()).digest()
    run(SCRIPT, lite, image, "--source", "cyton", "--rotation", "90")
    assert hashlib.sha256(lite.read_bytes()).digest() == before

    table = json.loads(run("sfdisk", "--json", image, capture_output=True).stdout)["partitiontable"]
    assert table["id"] == "0x5be11e20"  # which is how the Pi finds its root
    last = table["partitions"][-1]
    assert 512 * (last["start"] + last["size"]) == image.stat().st_size
    run("e2fsck", "-fn", f"{image}?offset={ROOT_AT * MEGABYTE}")
    words = run("mtype", "-i", f"{image}@@{BOOT_AT}M", "::cmdline.txt", capture_output=True).stdout
    assert words.decode().startswith(f"{COMMAND_LINE} consoleblank=0")

    with mounted(image, workplace / "root") as root:
        run("systemctl", f"--root={root}", "is-enabled", "bedside-speller")
        assert "\nspeller:" in (root / "etc/passwd").read_text()
        assert 'source = "cyton"' in (root / DATA / "settings.toml").read_text()
        assert not (root / "usr/sbin/policy-rc.d").exists()
        assert run("chroot", root, "uname", "-m", capture_output=True).stdout == b"aarch64\n"
        as_service = ["chroot", "--userspec=speller", root, "env", "SDL_VIDEODRIVER=dummy"]
        start = ["run", "--source", "simulated", "--data", "/tmp/data", "--seconds", "0"]
        run(*as_service, "/usr/local/bin/speller", *start)


@pytest.mark.parametrize(
    ("name", "remedy"), [("cut.img.xz", "Download it again"), ("other.img", "Use its .img")]
)
def test_a_wrong_original_is_refused_and_leaves_nothing(lite, tmp_path, name, remedy):
    with lite.open("rb") as file:
        (tmp_path / name).write_bytes(file.read(MEGABYTE))
    done = subprocess.run([SCRIPT, name, "new.img"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert remedy in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [name]
