"""Spoils small files at random, and opens each under a cap on time and memory.

`python -m tests.tools.fuzzing N` tries N of each kind, and prints those that went wrong.
"""

import contextlib
import gzip
import io
import resource
import signal
import sys
import warnings
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from tests.tools import lab_files as lab
from tests.tools.test_formats import bci2000
from tests.tools.test_lab_files import TABLES

_MOST_SECONDS, _MOST_BYTES = 10, 3 << 30
_KEPT = 40_000  # bytes of a text, which is quicker
_NUMBERS = (b"-1", b"0", b"99999999", b"1e308", b"nan", b"\xff\xff\xff\x7f", b"\n", b'"', b":")


class TooSlow(BaseException):
    """The readers explain any ordinary exception as a fault of the file."""


def samples(folder):
    """Each is what to open, and the file of it to spoil."""
    texts = [
        lab.table(folder / f"{n}.csv", c, above) for n, (above, c) in enumerate(TABLES.values())
    ]
    texts.append(lab.openvibe_csv(folder / "openvibe.csv"))
    for path in texts:
        path.write_bytes(path.read_bytes()[:_KEPT])
    binary = [lab.ov(folder / "a.ov"), lab.edf(folder / "b.edf"), bci2000(folder / "c.dat")]
    binary += [lab.gdf(folder / "d.gdf", lab.stimulations()), lab.zipped(lab.bids(folder / "e"))]
    (packed := folder / "b.edf.gz").write_bytes(gzip.compress(binary[1].read_bytes(), mtime=0))
    binary.append(packed)
    plain = lab.events_beside(lab.table(folder / "f.csv", [("time", lab.TIMES), *lab.named()]))
    return [
        *((path, path) for path in (*texts, *binary, plain)),
        (plain, folder / "f_events.tsv"),
        (folder / "e", next(folder.glob("e/*/*/*_events.tsv"))),
        (bcipy := lab.bcipy(folder / "g"), bcipy / "triggers.txt"),
    ]


def spoilt(content, rng):
    for _ in range(rng.randint(1, 4)):
        reach = rng.choice((300, 2000, len(content)))  # most of a format's structure is at its ends
        place = rng.randrange(min(reach, len(content)) or 1)
        place = rng.choice((place, place, len(content) - place))
        new = rng.choice((rng.randbytes(rng.randint(1, 4)), rng.choice(_NUMBERS)))
        end = rng.choice((place + len(new),) * 6 + (place, len(content)))
        content = content[:place] + new + content[end:]
    return content


def fault_in(path):
    signal.setitimer(signal.ITIMER_PROF, _MOST_SECONDS)
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            read_recording(path).trials()
    except InputError as error:
        return "out of memory" if "computer's memory" in str(error) else None
    except (Exception, TooSlow) as error:
        return repr(error)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def main(n_tries):
    def interrupt(*_):
        raise TooSlow

    signal.signal(signal.SIGPROF, interrupt)
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    warnings.simplefilter("ignore")
    n_faults = 0
    with TemporaryDirectory() as folder:
        for path, part in samples(Path(folder)):
            whole = part.read_bytes()
            for seed in range(n_tries):
                part.write_bytes(spoilt(whole, Random(f"{part.name} {seed}")))
                if fault := fault_in(path):
                    n_faults += 1
                    print(part.name, seed, fault, flush=True)
            part.write_bytes(whole)
    return n_faults


if __name__ == "__main__":
    sys.exit(bool(main(int(sys.argv[1]))))
