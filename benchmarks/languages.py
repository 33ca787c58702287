"""Each language's characters a selection for somebody who never errs, and its ordinary case."""

import sys
import time
from pathlib import Path

from speller_models.language.vocabulary import WORD, clauses
from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.language.word_lists import open_language
from speller_runtime.spelling.notebook import LONGEST_NOTE
from speller_runtime.text.console import tabulate
from speller_runtime.text.languages import Language, built_in_languages
from tests.rigs.sentences import characters_a_selection, everyday, pages_in

ROOT = Path(__file__).parents[1]
N_KEYS = 200


def main():
    heading = "Language", "Matrix and FLIP", "RSVP", "Unseen sentences", "Matrix, on those"
    print(tabulate([(*heading, "Matrix, on a letter"), *map(speed_of, built_in_languages())]))
    heading = "Language", "Words in the right case", "In a letter", "With sentence starts alone"
    print(tabulate([(*heading, "A key in a full note"), *map(case_of, built_in_languages())]))


def speed_of(language):
    words = open_language(language.code)
    matrix, rsvp = (pages_in(language, paradigm, words) for paradigm in ("matrix", "rsvp"))
    sentences = everyday(language)
    unseen = not_in_the_source(language, sentences)
    letter = [" ".join(WORD.findall(each)) for each in letter_in(language)]  # no punctuation either
    on_matrix, on_unseen, on_letter = (
        f"{characters_a_selection(words, each, matrix):.2f}" for each in (sentences, unseen, letter)
    )
    on_rsvp = f"{characters_a_selection(words, sentences, rsvp):.2f}"
    return language.name, on_matrix, on_rsvp, str(len(unseen)), on_unseen, on_letter


def not_in_the_source(language, sentences):
    """Those that its sentences.txt does not have word for word. A model wrote both, so some are."""
    sys.path.append(str(ROOT / "models"))
    from word_counts.sentences import read_lines, sentences_of

    lines = read_lines(language.folder / "sentences.txt")
    source = {words_of(each) for line in lines for each in sentences_of(line)}
    return [each for each in sentences if words_of(each) not in source]


def words_of(sentence):
    return tuple(word for clause in clauses(sentence.replace("ё", "\u0435")) for word in clause)


def letter_in(language):
    """A model-written letter that is full of names. Nothing was chosen on it."""
    return (ROOT / f"tests/rigs/letters/{language.code}.txt").read_text("utf-8").splitlines()


def case_of(language):
    words = open_language(language.code)
    case = OrdinaryCase(language, words)
    letter = letter_in(language)
    shares = (
        share_in_the_right_case(case, words, everyday(language)),
        share_in_the_right_case(case, words, letter),
        share_in_the_right_case(OrdinaryCase(Language("none")), words, letter),
    )
    seconds = seconds_a_key(case, words.case.upper(" ".join(letter)))
    return language.name, *(f"{share:.1%}" for share in shares), f"{1000 * seconds:.1f} ms"


def share_in_the_right_case(case, words, sentences):
    right = []
    for sentence in sentences:
        shown = case.of(words.case.upper(sentence))
        right += [shown[word.start() : word.end()] == word[0] for word in WORD.finditer(sentence)]
    return sum(right) / len(right)


def seconds_a_key(case, typed):
    note = (typed * (LONGEST_NOTE // len(typed) + 1))[:LONGEST_NOTE]
    case.of(note[:-N_KEYS])
    start = time.process_time()
    for length in range(LONGEST_NOTE - N_KEYS, LONGEST_NOTE):
        case.of(note[:length])
    return (time.process_time() - start) / N_KEYS


if __name__ == "__main__":
    main()
