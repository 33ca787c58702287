"""`make test-neural`: the real SmolLM2 and distilgpt2, which are downloaded."""

import pytest

from speller_runtime.language.word_lists import open_language
from tests.rigs.sentences import characters_a_selection, for_tuning


@pytest.mark.parametrize(
    ("name", "gain"), [("HuggingFaceTB/SmolLM2-135M", 1.2), ("distilbert/distilgpt2", 1.08)]
)
def test_the_network_saves_selections(speller, tmp_path, name, gain):
    path = tmp_path / "neural.words"
    assert speller.json("language", "--neural", name, "-o", path)["neural"]
    trigrams, neural = (
        characters_a_selection(open_language(each), for_tuning()[:40]) for each in ("en", str(path))
    )
    assert neural > gain * trigrams
