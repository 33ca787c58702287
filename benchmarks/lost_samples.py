"""Selections from real recordings when samples are lost: `python -m benchmarks.lost_samples`."""

import argparse
import os
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from speller_bridge import Chunk, StreamInfo
from speller_bridge.quality import QualityMonitor, Verdict
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from tests.rigs.lost_samples import outcomes, with_hum, with_loss

SHARES = (0.01, 0.05, 0.1, 0.3)
PACKETS = (1, 4, 12, 20)  # samples
N_FOLDS = 3


def warnings(recordings):
    """Counts of seconds, and of those in which the device would show a patchy signal."""
    counts, first = Counter(), recordings[0]
    monitor = QualityMonitor(StreamInfo("", first.channels, first.rate))
    for recording in recordings:
        for start in range(0, len(recording.microvolts), second := round(first.rate)):
            monitor.add(Chunk(recording.microvolts[start : start + second]))
            counts.update(seconds=1, patchy=int(Verdict.PATCHY in monitor.verdicts))
    return counts


def cases(cross_validated):
    """Models, each with recordings that it has not seen."""
    plain = Path(os.environ.get("SPELLER_RECORDINGS", "../shared/recordings")) / "plain"
    if not plain.is_dir():
        sys.exit(f"Skipped: {plain} is absent. Set SPELLER_RECORDINGS to the recordings' folder.")
    for folder in sorted(plain.iterdir()):
        training = [read_plain(path) for path in sorted(folder.glob("train*.csv"))]
        if not training[0].flashes[0].symbols:  # with no keys there is nothing to select
            continue
        if not cross_validated:
            testing = [read_plain(path) for path in sorted(folder.glob("test*.csv"))]
            yield fit_model(collect(training)).model, testing
            continue
        trials = [(each.name, trial.number) for each in training for trial in each.trials()]
        for fold in range(N_FOLDS):
            held = set(trials[fold::N_FOLDS])
            yield (
                fit_model(collect(_only(training, set(trials) - held))).model,
                _only(training, held),
            )


def _only(recordings, trials):
    kept = [tuple(f for f in each.flashes if (each.name, f.trial) in trials) for each in recordings]
    return [replace(each, flashes=f) for each, f in zip(recordings, kept, strict=True) if f]


def measure(everyone, share, packet, hum, seed):
    rng, counts = np.random.default_rng(seed), Counter()
    for model, recordings in everyone:
        spoilt = [with_loss(with_hum(each, hum, rng), share, packet, rng) for each in recordings]
        counts += outcomes(model, spoilt) + warnings(spoilt)
    return counts


def row(share, packet, runs):
    def spread(name):
        counts = [run[name] for run in runs]
        return f"{np.mean(counts):.1f} ({min(counts)} to {max(counts)})"

    total = sum(runs, Counter())
    return (
        f"{share:.0%} in packets of {packet}" if share else "None",
        *map(spread, ("right", "wrong", "unwanted")),
        f"{total['used'] / total['attended']:.0f}",
        f"{total['unscored'] / total['flashes']:.0%}",
        f"{total['patchy'] / total['seconds']:.0%}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cross-validated", action="store_true", help="score no test file")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--shares", type=float, nargs="+", default=SHARES)
    parser.add_argument("--hum", type=float, default=0, help="microvolts RMS of mains to add")
    arguments = parser.parse_args()
    everyone = list(cases(arguments.cross_validated))
    whole = measure(everyone, 0, 1, arguments.hum, 0)
    print(f"{whole['attended']} attended trials and {whole['idle']} idle ones.\n")
    print("| Lost | Right | Wrong | In idle trials | Flashes a trial | Unscored | Shown patchy |")
    print("|---" * 7 + "|")
    print("|", " | ".join(row(0, 1, [whole])), "|")
    for share in arguments.shares:
        for packet in PACKETS:
            seeds = range(arguments.seeds)
            runs = [measure(everyone, share, packet, arguments.hum, seed) for seed in seeds]
            print("|", " | ".join(row(share, packet, runs)), "|", flush=True)


if __name__ == "__main__":
    main()
