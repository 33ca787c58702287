"""USB sticks as files, made and read with none of the speller's code."""

import subprocess

from tests.boot.system import run

_MEGABYTE = 1 << 20
_TYPES = {
    "efi": "C12A7328-F81F-11D2-BA4B-00A0C93EC93B",
    "data": "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7",
}
_FORMATS = {"fat": ["mkfs.vfat"], "exfat": ["mkfs.exfat"], "ntfs": ["mkntfs", "-qFQ"]}
_CHECKS = {"fat": ["fsck.vfat", "-n"], "exfat": ["fsck.exfat", "-n"], "ntfs": ["ntfsfix", "-n"]}
_PART_MB = 40


class Stick:
    def __init__(self, path, kind, files=(), from_a_mac=False):
        """A Mac's Disk Utility makes a GUID table, with an EFI partition before the data."""
        self.path, self._kind = path, kind
        self._starts = [1, 1 + _PART_MB] if from_a_mac else [1]
        with path.open("wb") as file:
            file.truncate((self._starts[-1] + _PART_MB + 1) * _MEGABYTE)
        types = [_TYPES["efi"], _TYPES["data"]] if from_a_mac else ["7" if kind != "fat" else "c"]
        table = f"label: {'gpt' if from_a_mac else 'dos'}\n" + "".join(
            f"start={start}MiB, size={_PART_MB}MiB, type={each}\n"
            for start, each in zip(self._starts, types, strict=True)
        )
        run("sfdisk", "--quiet", path, input=table.encode())
        if from_a_mac:
            self._format(self._starts[0], "fat", ())
        self._format(self._starts[-1], kind, files)

    def files(self, partition=-1):
        """Their contents, by path."""
        folder = self.path.with_suffix(f".partition{partition}")
        run("tsk_recover", "-a", self._extract(partition), folder, capture_output=True)
        found = (path for path in folder.rglob("*") if path.is_file())
        named = {str(path.relative_to(folder)): path.read_bytes() for path in found}
        return {name: content for name, content in named.items() if not name.startswith("$")}

    def is_whole(self):
        """Whether the next computer would open it without offering a repair."""
        part = self._extract(-1)
        marked_in_use = self._kind == "exfat" and part.read_bytes()[106] & 2
        checked = subprocess.run([*_CHECKS[self._kind], part], capture_output=True)
        return not (marked_in_use or checked.returncode)

    def _format(self, start, kind, files):
        part = self.path.with_suffix(".part")
        part.write_bytes(bytes(_PART_MB * _MEGABYTE))
        if kind == "apfs":  # Debian cannot make one, but this header is what udev knows it by
            with part.open("r+b") as file:
                file.write(bytes(24) + b"\1\0\0\x80\0\0\0\0NXSB\0\x10\0\0")
        else:
            run(*_FORMATS[kind], part, capture_output=True)
        for each in files:
            run("mcopy", "-i", part, each, "::")
        with self.path.open("r+b") as file:
            file.seek(start * _MEGABYTE)
            file.write(part.read_bytes())

    def _extract(self, partition):
        part = self.path.with_suffix(".part")
        with self.path.open("rb") as file:
            file.seek(self._starts[partition] * _MEGABYTE)
            part.write_bytes(file.read(_PART_MB * _MEGABYTE))
        return part
