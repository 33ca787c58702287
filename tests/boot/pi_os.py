"""A stand-in for Raspberry Pi OS Lite: Debian 13 for ARM, in that system's shape."""

import os
import shutil
import tempfile
from pathlib import Path

from tests.boot.system import CACHE, run

MEGABYTE = 1 << 20
BOOT_AT, ROOT_AT, END = 8, 520, 1500  # megabytes
DISK_ID = "5be11e20"
COMMAND_LINE = f"console=tty1 root=PARTUUID={DISK_ID}-02 rootfstype=ext4 fsck.repair=yes rootwait"
_PACKAGES = (
    "systemd-sysv,udev,dbus,kmod,e2fsprogs,network-manager,wpasupplicant,systemd-timesyncd,"
    "polkitd,python3-venv,ca-certificates"
)
_FILES = {
    "etc/hostname": "raspberrypi\n",
    "etc/fstab": (
        f"PARTUUID={DISK_ID}-01 /boot/firmware vfat defaults 0 2\n"
        f"PARTUUID={DISK_ID}-02 / ext4 defaults,noatime 0 1\n"
    ),
    "usr/lib/systemd/journald.conf.d/40-rpi-volatile-storage.conf": "[Journal]\nStorage=volatile\n",
    "usr/lib/systemd/system.conf.d/40-rpi-enable-watchdog.conf": (
        "[Manager]\nRuntimeWatchdogSec=1m\nRebootWatchdogSec=2m\n"
    ),
    "var/lib/NetworkManager/NetworkManager.state": "[main]\nWirelessEnabled=false\n",
}


def boot_partition(image):
    """The flag by which mtools finds it."""
    return "-i", f"{image}@@{BOOT_AT}M"


def kernel_files():
    """Debian's kernel, its modules and busybox. A Pi's own kernel has no drivers for qemu's `virt`.

    They are only unpacked, because installing a kernel takes a quarter of an hour under emulation.
    """
    root = _bootstrap("kernel-trixie", "extract", "linux-image-arm64,busybox-static")
    (modules,) = root.glob("usr/lib/modules/*")
    if not (modules / "modules.dep").exists():
        run("depmod", "--basedir", root / "usr", modules.name)
    return root


def lite_image():
    """Made once, and then kept."""
    image = CACHE / "lite.img.xz"
    if not image.exists():
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            _pack(Path(folder) / "root", plain := Path(folder) / "lite.img")
            run("xz", "-0", "--threads=0", plain)
            plain.with_suffix(".img.xz").rename(image)
    return image


def _bootstrap(name, variant, packages):
    root = CACHE / name
    if not root.exists():
        shutil.rmtree(partial := root.with_suffix(".partial"), ignore_errors=True)
        shape = [f"--variant={variant}", "--architectures=arm64", f"--include={packages}"]
        quicker = os.environ | {"QEMU_CPU": "cortex-a53"}  # as in scripts/set-up-root
        run("mmdebstrap", "--quiet", *shape, "trixie", partial, env=quicker)
        partial.rename(root)
    return root


def _pack(root, image):
    kernel = kernel_files()
    run("cp", "-a", _bootstrap("stock-trixie", "apt", _PACKAGES), root)
    run("cp", "-a", kernel / "usr/lib/modules", root / "usr/lib")
    (root / "boot/firmware").mkdir()
    for name, text in _FILES.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)

    run("truncate", "--size", f"{END}M", image)
    table = f"label-id: 0x{DISK_ID}\n{BOOT_AT}MiB,{ROOT_AT - BOOT_AT}MiB,c\n{ROOT_AT}MiB,,83\n"
    run("sfdisk", "--quiet", image, input=table.encode())
    boot = boot_partition(image)
    run("mformat", *boot, "-F", "-v", "bootfs", "-T", (ROOT_AT - BOOT_AT) * 2048)
    run("mcopy", *boot, "-", "::cmdline.txt", input=f"{COMMAND_LINE}\n".encode())
    run("mcopy", *boot, "-", "::config.txt", input=b"dtoverlay=vc4-kms-v3d\n[all]\n")
    run("mcopy", *boot, next(kernel.glob("boot/vmlinuz-*")), "::kernel8.img")
    place = ["-E", f"offset={ROOT_AT * MEGABYTE}", image, f"{END - ROOT_AT}M"]
    run("mke2fs", "-qF", "-t", "ext4", "-O", "orphan_file", "-L", "rootfs", "-d", root, *place)
