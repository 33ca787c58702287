"""Built-in language files are memory-mapped, and a user's own are not."""

import numpy as np
import pytest

from speller_models.errors import ModelError
from speller_models.language import language_file
from speller_models.language.language_file import ENGLISH, load_language, load_vocabulary


@pytest.fixture
def copy(tmp_path):
    path = tmp_path / ENGLISH.name
    path.write_bytes(ENGLISH.read_bytes())
    return path


def test_a_mapped_file_predicts_as_one_that_is_read_whole():
    mapped = load_vocabulary(ENGLISH).chances_after(["i", "would"])
    assert np.array_equal(mapped, load_language(ENGLISH).vocabulary.chances_after(["i", "would"]))


@pytest.mark.parametrize("damage", [lambda content: content[:-1] + b"?", lambda content: b""])
def test_a_damaged_built_in_file_is_refused(copy, monkeypatch, damage):
    monkeypatch.setattr(language_file, "ENGLISH", copy)
    copy.write_bytes(damage(copy.read_bytes()))
    with pytest.raises(ModelError, match=r"damaged.*Install the speller again"):
        load_vocabulary(copy)


def test_a_users_file_may_be_overwritten_while_it_is_in_use(copy):
    vocabulary = load_vocabulary(copy)
    before = vocabulary.chances_after(["i", "would"])
    with copy.open("r+b") as file:
        file.write(bytes(copy.stat().st_size))
    assert np.array_equal(vocabulary.chances_after(["i", "would"]), before)
