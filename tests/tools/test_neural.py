import json

import numpy as np
import pytest

from speller_models.language.language_file import load_vocabulary
from speller_models.language.network import FULL_STOP, NO_TOKEN, UNLISTED
from speller_models.onnx_safety import check_graph
from speller_models.onnx_session import open_session
from speller_tools.neural.byte_pairs import BytePairs
from speller_tools.neural.gpt2_graph import build_graph
from speller_tools.neural.pretrained import read_pretrained
from tests.rigs.small_gpt2 import MERGES, TOKENS, next_token, save_model_in


@pytest.mark.parametrize("tokens", [[3], [7, 0, 58, 12, 12, 30]])
def test_the_graph_computes_gpt2_after_its_opening(tmp_path, tokens):
    weights, opening = save_model_in(tmp_path), [61, 5, 9]
    graph, inputs = build_graph(read_pretrained(str(tmp_path)), range(len(TOKENS)), opening)
    check_graph(graph)
    (chances,) = open_session(graph).run(None, {"tokens": np.array(tokens), **inputs})
    assert np.log(chances) == pytest.approx(np.log(next_token(weights, opening + tokens)), abs=0.08)


def test_both_ways_of_saving_a_tokenizer_spell_alike(tmp_path):
    save_model_in(tmp_path)
    whole = BytePairs(tmp_path)
    (tmp_path / "tokenizer.json").unlink()
    (tmp_path / "vocab.json").write_text(json.dumps(whole.tokens))
    (tmp_path / "merges.txt").write_text("\n".join(["#version: 0.2", *MERGES, ""]), "utf-8")
    for each in (whole, BytePairs(tmp_path)):
        assert [TOKENS[n] for n in each.encode(" then I'm")] == ["Ġthe", "n", "ĠI", "'", "m"]


def test_the_network_reads_sentences_as_they_are_written(neural_file, monkeypatch):
    vocabulary, fed = load_vocabulary(neural_file), []
    network, session = vocabulary.network, vocabulary.network._session
    run = session.run
    monkeypatch.setattr(session, "run", lambda names, feed: fed.append(feed) or run(names, feed))
    network.next_tokens([[vocabulary.place_of(w) for w in s] for s in (["no"], ["am", "i", "zzq"])])
    (feed,) = fed
    spelt = [*map(vocabulary.place_of, ("no", "am", "i")), UNLISTED, FULL_STOP]
    no, am, i, name, stop = network.spellings[spelt]
    expected = np.concatenate([stop[0], no[1], stop[0], am[1], i[1], name[0]])
    assert feed["tokens"].tolist() == expected[expected != NO_TOKEN].tolist()


def test_words_that_begin_alike_share_their_tokens_chance(neural_file):
    vocabulary = load_vocabulary(neural_file)
    network, trigrams = vocabulary.network, vocabulary.chances_after(["in"])
    the, their, my = map(vocabulary.place_of, ("the", "their", "my"))
    tokens = np.full_like(network.next_tokens([[]]), 1e-6)
    tokens[network.spellings[the, 0, 0]] = 1
    chances = network.blend(tokens, trigrams)
    assert chances.sum() == pytest.approx(1)
    assert chances[their] / chances[the] == pytest.approx(trigrams[their] / trigrams[the], rel=0.01)
    assert chances[my] < trigrams[my] / 100


@pytest.mark.parametrize(
    ("changes", "lost", "cause"),
    [
        ({"model_type": "bert"}, "", "of the kind bert"),
        ({"activation_function": "relu"}, "", "differs from GPT-2"),
        ({"n_embd": 1600, "n_layer": 48}, "", "too large"),
        ({"n_layer": 3}, "", "not a whole GPT-2"),
        ({}, "model.safetensors", "It needs config.json, model.safetensors"),
        ({}, "tokenizer.json", "tokenizer.json. Fetch"),
    ],
)
def test_another_kind_of_model_is_refused(speller, tmp_path, changes, lost, cause):
    save_model_in(tmp_path / "m", **changes)
    if lost:
        (tmp_path / "m" / lost).unlink()
    (tmp_path / "few.txt").write_text("a few words")
    command = "language", tmp_path / "few.txt", "-o", tmp_path / "x.words"
    assert cause in speller.refusal(*command, "--neural", tmp_path / "m")
    assert not (tmp_path / "x.words").exists()


def test_another_kind_of_file_is_not_overwritten(speller, tmp_path):
    save_model_in(tmp_path)
    (notes := tmp_path / "notes.txt").write_text("Mine")
    assert "ends in .words" in speller.refusal("language", "--neural", tmp_path, "-o", notes)
    assert notes.read_text() == "Mine"
