"""Characters a selection in each language, for somebody who never errs."""

from speller_runtime.language.word_lists import open_language
from speller_runtime.text.console import tabulate
from speller_runtime.text.languages import built_in_languages
from tests.rigs.sentences import characters_a_selection, everyday, pages_in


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
