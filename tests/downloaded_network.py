"""`make test-neural`: the real distilgpt2, which is downloaded."""

from speller_runtime.language.word_lists import open_language
from tests.rigs.sentences import characters_a_selection, for_tuning


def test_distilgpt2_saves_selections(speller, tmp_path):
    path = tmp_path / "neural.words"
    assert speller.json("language", "--neural", "distilbert/distilgpt2", "-o", path)["neural"]
    trigrams, neural = (
        characters_a_selection(open_language(name), for_tuning()) for name in ("en", str(path))
    )
    assert neural > 1.08 * trigrams
