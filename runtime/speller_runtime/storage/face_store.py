"""Keeping the family's photograph."""

from functools import partial

from speller_models.atomic import write_atomically
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.saving import Saver


class DiskFaceStore:
    """The `FaceStore` of a data folder."""

    def __init__(self, saver: Saver, data: DataFolder) -> None:
        self._saver = saver
        self._file = data.face_file
        self.png = data.face()

    def install(self, png: bytes) -> None:
        self.png = png
        self._saver.save(self._file, partial(write_atomically, self._file, png))
