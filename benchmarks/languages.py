"""Characters a selection in each language, for somebody who never errs."""

from pathlib import Path

from benchmarks.sentences import characters_a_selection
from speller_runtime.language.phrases import built_in_file, read_phrases
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.presets import preset
from speller_runtime.spelling.pages import Pages
from speller_runtime.text.console import tabulate
from speller_runtime.text.languages import built_in_languages


def everyday(language):
    """Model-written, and the same in each language. Nothing was chosen on them."""
    return (Path(__file__).parent / f"everyday/{language.code}.txt").read_text("utf-8").splitlines()


def pages_in(language, paradigm, vocabulary):
    layout, phrases = localised(preset(paradigm), language).layout, built_in_file(language)
    return Pages(layout, read_phrases(phrases), vocabulary, language, paradigm == "rsvp")


def main():
    rows = [("Language", "Matrix and FLIP", "RSVP")]
    for language in built_in_languages():
        words, sentences = open_language(language.code), everyday(language)
        both = (pages_in(language, paradigm, words) for paradigm in ("matrix", "rsvp"))
        rates = (characters_a_selection(words, sentences, pages) for pages in both)
        rows.append((language.name, *(f"{rate:.2f}" for rate in rates)))
    print(tabulate(rows))


if __name__ == "__main__":
    main()
