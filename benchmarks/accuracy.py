"""Accuracy and typing speed, beside the peers. With --all, the other decoders too."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import repeat

from benchmarks import peers, real_eeg
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist, record_calibration
from speller_runtime.text.console import tabulate
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_runtime.training.simulated import simulated_model

MATRIX = preset("matrix")
# Model-written for this benchmark, and in none of the language model's sources.
SENTENCES = Path(__file__).with_name("simulated-sentences.txt").read_text().splitlines()


def characters_a_minute(model, vocabulary):
    """Each sentence starts afresh, so nothing is learnt from one for the next."""
    seconds = 0
    for seed, text in enumerate(SENTENCES):
        result = SimulatedTypist(MATRIX, model, SimulatedBrain(seed), seed, vocabulary).type(text)
        assert result.typed == text, result
        seconds += result.seconds
    return 60 * len("".join(SENTENCES)) / seconds


def training_seconds():
    with TemporaryDirectory() as folder:
        path = Path(folder, "calibration.csv")
        record_calibration(path, MATRIX, SimulatedBrain(1), 1, "THE QUICK BROWN FOX JUMPS")
        recordings = [read_plain(path)]
    jobs = (lambda: fit_model(collect(recordings)), lambda: peers.toeplitz_lda(8).fit(recordings))
    return [min(repeat(job, number=1, repeat=5)) for job in jobs]


def main():
    by_person, totals = real_eeg.tables()
    model, english = simulated_model(MATRIX, 0), open_language("en")
    idle = [
        SimulatedTypist(MATRIX, model, SimulatedBrain(seed), seed, english).idle(3600)
        for seed in range(5)
    ]
    helped, unhelped = (characters_a_minute(model, each) for each in (english, None))
    ours, theirs = training_seconds()
    totals += [
        (
            "Simulated: selections in each of 5 idle hours",
            " ".join(str(i.selections) for i in idle),
            "",
            "",
        ),
        (
            "Simulated: characters/min with the language model",
            f"{helped:.1f} ({helped / unhelped:.2f}× the {unhelped:.1f} without)",
            "",
            "",
        ),
        (
            "Training on 10 minutes of 8 channels",
            f"{ours:.2f} s ({ours / theirs:.1f}×)",
            "",
            f"{theirs:.2f} s",
        ),
    ]
    print(tabulate(by_person), tabulate(totals), sep="\n\n")
    if "--all" in sys.argv:
        print("", tabulate([("Classifier", "Mean AUC"), *real_eeg.other_decoders()]), sep="\n")


if __name__ == "__main__":
    main()
