"""The content of every file in the studio, whether it is kept on this laptop or not."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from speller_models import Model, load_model, save_model
from speller_tools.exporting import file_name
from speller_tools.studio.scratch import Scratch
from speller_tools.studio.spool import Spool, StoredFile, chunks_of
from speller_tools.studio.store import PatientStore


class Content:
    """Finds a file's bytes in the spool or in the store, and lends out named copies."""

    def __init__(self, folder: Path, store: PatientStore | None = None) -> None:
        self.scratch = Scratch(folder)
        self._store = store
        self._spool = Spool(folder)

    def add(self, name: str, chunks: Iterable[bytes]) -> StoredFile:
        return self._spool.add(name, chunks)

    def hold(self, files: Iterable[StoredFile]) -> None:
        """Make sure that files stay readable after they are deleted from the store."""
        for file in files:
            if file not in self._spool:
                self._spool.add(file.name, self.chunks(file))

    def chunks(self, file: StoredFile) -> Iterator[bytes]:
        if self._store and file not in self._spool:
            return self._store.chunks(file)
        return self._spool.chunks(file)

    def read(self, file: StoredFile) -> bytes:
        return b"".join(self.chunks(file))

    @contextmanager
    def copied(self, files: Sequence[StoredFile]) -> Iterator[Path]:
        """Copy files into a folder of their own for a while, and yield the path of the first.

        None is renamed, because a BrainVision header holds the names of its companions.
        """
        with self.scratch.folder() as folder:
            for file in files:
                with (folder / Path(file.name).name).open("wb") as copy:
                    copy.writelines(self.chunks(file))
            yield folder / Path(files[0].name).name

    def model(self, file: StoredFile) -> Model:
        with self.copied([file]) as path:
            return load_model(path)

    def add_model(self, model: Model) -> StoredFile:
        with self.scratch.folder() as folder:
            save_model(model, folder / "model")
            return self.add(file_name(model), chunks_of(folder / "model"))

    def close(self) -> None:
        self._spool.close()
