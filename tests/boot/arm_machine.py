"""A card image on qemu's ARM computer, `virt`, started as a Pi's firmware would start it."""

import lzma
import shutil
from pathlib import Path

from tests.boot.machine import Machine
from tests.boot.pi_os import boot_partition, kernel_files
from tests.boot.system import System, run

_DISK_DRIVERS = ("virtio_blk", "crc32c_generic", "ext4")
# The test's own files go into /run, which is in memory, so that the card holds nothing of them.
_INIT = """#!/busybox sh
set -e
/busybox mount -t devtmpfs dev /dev
for module in /modules/*; do /busybox insmod $module; done
until [ -b /dev/vda2 ]; do /busybox sleep 0.1; done
/busybox mount -t ext4 -o ro /dev/vda2 /root
/busybox mount -t tmpfs -o mode=755 run /root/run
/busybox cp -a /run/. /root/run
/busybox mount --move /dev /root/dev
exec /busybox switch_root /root /sbin/init
"""
_HANDS_UNIT = """[Unit]
DefaultDependencies=no
Before=bedside-speller.service
After=systemd-udev-trigger.service
[Service]
Type=notify
ExecStart=/usr/bin/python3 -I /run/hands.py
"""


class ArmMachine(Machine):
    """Two cores of a Pi 4's kind, which share a billion instructions to the second."""

    computer = (
        "qemu-system-aarch64 -accel tcg -machine virt -cpu cortex-a72 -smp 2 -m 2048 "
        "-icount shift=0 -rtc clock=vm"
    )

    def __init__(self, image, folder):
        """The kernel and its command line are those of the image's boot partition."""
        run("mcopy", *boot_partition(image), "::kernel8.img", "::cmdline.txt", folder)
        words = (folder / "cmdline.txt").read_text().strip()
        self.command_line = f"{words} console=ttyAMA0 mitigations=off systemd.wants=hands.service"
        super().__init__(System(image, folder / "kernel8.img", _make_initramfs(folder)), folder)

    def clock(self):
        """Its own whole seconds, from its real-time clock."""
        line = self._ask("human-monitor-command", **{"command-line": "xp /1wx 0x9010000"})
        return int(line.split()[1], 16)

    def wait(self, seconds):
        super().wait(seconds + 1)  # the present second may be nearly over


def _make_initramfs(folder):
    kernel, tree = kernel_files(), folder / "initramfs"
    for name in ("dev", "root", "modules", "run/systemd/system"):
        (tree / name).mkdir(parents=True)
    (tree / "init").write_text(_INIT)
    (tree / "init").chmod(0o755)
    (tree / "run/systemd/system/hands.service").write_text(_HANDS_UNIT)
    shutil.copy(Path(__file__).with_name("hands.py"), tree / "run")
    busybox = shutil.copy(kernel / "usr/bin/busybox", tree)
    for number, module in enumerate(_modules_for(_DISK_DRIVERS, kernel)):
        (tree / f"modules/{number:02}.ko").write_bytes(lzma.decompress(module.read_bytes()))

    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    archive = folder / "initramfs.cpio"
    run(busybox, "cpio", "-o", "-H", "newc", "-F", archive, cwd=tree, input=names.encode())
    return archive


def _modules_for(drivers, kernel):
    """Their files and those that they need, in the order of loading."""
    (version,) = kernel.glob("usr/lib/modules/*")
    place = ["--dirname", kernel / "usr", "--set-version", version.name]
    listing = run("modprobe", *place, "--show-depends", "--all", *drivers, capture_output=True)
    lines = [line.partition(" ") for line in listing.stdout.decode().splitlines()]
    return dict.fromkeys(Path(path.strip()) for verb, _, path in lines if verb == "insmod")
