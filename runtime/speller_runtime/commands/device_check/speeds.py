"""Timing the voice and the language model, on text that is nobody's. Both functions block."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from statistics import median

from speller_models import ModelError
from speller_models.language.completions import likeliest
from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text, decimal
from speller_runtime.commands.device_check.page import Finding
from speller_runtime.errors import DeviceFault
from speller_runtime.sound.natural_voice import NaturalVoice
from speller_runtime.sound.waveforms import RATE, Samples, speech

NOT_WORKING = Text("not working")
_SENTENCE = "This sentence shows how quickly the voice can speak."
_N_SENTENCES = 3
_N_WORDS = 8
_LOADING_SECONDS = 120.0


def time_voice(simple: str, natural: NaturalVoice | None, started: Future[None]) -> Finding:
    """How long espeak-ng's voice `simple` takes, and the natural one once it has `started`."""
    seconds, figure = _time_speech(lambda: speech(_SENTENCE, simple, 100))
    figures = [f"espeak-ng: {figure}"]
    if natural is None:
        figures.append("No natural voice is in use.")
    else:
        seconds, figure = _time_speech(partial(_natural_speech, natural, started))
        figures.append(f"The natural voice: {figure}")
    if seconds is None:
        return Finding(Text("Voice"), NOT_WORKING, figures)
    summary = Text("{seconds} s a sentence", seconds=decimal(seconds, 2))
    return Finding(Text("Voice"), summary, figures)


def time_words(vocabulary: Vocabulary | None) -> Finding:
    """How long it takes to predict a next word. Call it on the network's own worker."""
    part = Text("Word suggestions")
    if vocabulary is None:
        return Finding(part, Text("none"))
    sentence: list[str] = []  # the trigrams write it themselves, so it suits any language

    def add_a_word() -> None:
        sentence.extend(likeliest(vocabulary, vocabulary.chances_after(sentence), 1))

    seconds = median(_seconds_for(add_a_word) for _ in range(_N_WORDS))
    figures = [f"The trigrams take {1000 * seconds:.2f} ms a word (median of {_N_WORDS})."]
    places = [vocabulary.place_of(word) for word in sentence]
    contexts = [places[:n] for n in range(_N_WORDS)]
    if network := vocabulary.network:
        try:
            times = [_seconds_for(partial(network.next_tokens, [each])) for each in contexts]
        except ModelError:
            return Finding(part, NOT_WORKING, [*figures, "The network does not work."])
        seconds += median(times)
        figures.append(
            f"The network takes {1000 * median(times):.0f} ms a word (median), "
            f"and took {1000 * times[0]:.0f} ms the first time."
        )
    else:
        figures.append("The language has no network.")
    return Finding(part, Text("{n} ms a word", n=decimal(1000 * seconds, 1)), figures)


def _natural_speech(natural: NaturalVoice, started: Future[None]) -> Samples:
    started.result(_LOADING_SECONDS)
    sound = natural.sound_of(_SENTENCE)
    if sound is None:
        raise TimeoutError
    return sound


def _time_speech(speak: Callable[[], Samples]) -> tuple[float | None, str]:
    """The median seconds to make the sentence, or None if that fails; and the same in English."""
    try:
        length = len(speak()) / RATE  # untimed, since it may wait for the voice to load
        seconds = median(_seconds_for(speak) for _ in range(_N_SENTENCES))
    except DeviceFault:
        return None, "it could not be started."
    except TimeoutError:
        return None, "it stopped, or was too slow to be used."
    return seconds, f"{seconds:.2f} s for {length:.1f} s of speech (median of {_N_SENTENCES})."


def _seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
