import json

import numpy as np
import pytest

from speller_models.language.language_file import load_vocabulary
from speller_models.language.network import FULL_STOP, N_BRANCHES, NO_TOKEN, UNLISTED
from speller_models.onnx_safety import check_graph
from speller_models.onnx_session import open_session
from speller_tools.neural.export import build_graph
from speller_tools.neural.pretrained import read_pretrained
from speller_tools.neural.tokenizer import Tokenizer
from tests.rigs import small_gpt2, small_llama
from tests.rigs.small_gpt2 import MERGES, TOKENS, save_model_in

AS_TRANSFORMERS_5_SAVES = {"rope_theta": None, "rope_parameters": {"rope_theta": small_llama.THETA}}


@pytest.mark.parametrize(
    ("rig", "changes"),
    [
        (small_gpt2, {}),
        (small_llama, {}),
        (small_llama, {"tie_word_embeddings": None, "attention_bias": True}),
        (small_llama, AS_TRANSFORMERS_5_SAVES),
    ],
)
@pytest.mark.parametrize(("stem", "branches"), [([], [3]), ([7, 0, 58, 12], [12, 30, 4])])
def test_the_graph_computes_the_model_after_its_prompt(tmp_path, rig, changes, stem, branches):
    weights, prompt = rig.save_model_in(tmp_path, **changes), [61, 5, 9]
    graph, feed = build_graph(read_pretrained(str(tmp_path)), range(len(rig.TOKENS)), prompt)
    check_graph(graph)
    feed |= {"tokens": np.array(stem + branches), N_BRANCHES: np.array([len(branches)])}
    (chances,) = open_session(graph).run(None, feed)
    expected = [rig.next_token(weights, [*prompt, *stem, branch]) for branch in branches]
    assert np.log(chances) == pytest.approx(np.log(expected).ravel(), abs=0.1)


def test_both_ways_of_saving_a_tokenizer_spell_alike(tmp_path):
    save_model_in(tmp_path)
    whole = Tokenizer(tmp_path)
    (tmp_path / "tokenizer.json").unlink()
    (tmp_path / "vocab.json").write_text(json.dumps({each: n for n, each in enumerate(TOKENS)}))
    (tmp_path / "merges.txt").write_text("\n".join(["#version: 0.2", *MERGES, ""]), "utf-8")
    for each in (whole, Tokenizer(tmp_path)):
        assert [TOKENS[n] for n in each.encode(" then I'm")] == ["Ġthe", "n", "ĠI", "'", "m"]


def test_a_tokenizer_that_adds_a_space_adds_none_in_mid_sentence(tmp_path):
    small_llama.save_model_in(tmp_path)
    encode = Tokenizer(tmp_path).encode_after_a_word
    assert [small_llama.TOKENS[n] for n in encode(" the") + encode(".")] == ["▁the", "."]


def test_a_llamas_language_file_looks_beyond_several_words_at_once(speller, tmp_path):
    small_llama.save_model_in(tmp_path)
    (tmp_path / "few.txt").write_text("Then I saw the cat, and the cat saw a dog.")
    speller.json("language", tmp_path / "few.txt", "--neural", tmp_path, "-o", tmp_path / "x.words")
    vocabulary = load_vocabulary(tmp_path / "x.words")
    saw, the, a, cat = map(vocabulary.place_of, ("saw", "the", "a", "cat"))
    after = vocabulary.network.tokens_after_each([[saw]], [the, cat, a])
    assert list(after) == [the, a]  # cat has several tokens
    for word, chances in after.items():
        assert chances == pytest.approx(vocabulary.network.next_tokens([[saw, word]]), rel=1e-3)


def test_a_neural_file_keeps_the_written_forms(neural_file):
    assert load_vocabulary(neural_file).written_form("monday").text == "Monday"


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


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"model_type": "qwen2"}, "of the kind qwen2, and not llama or gpt2"),
        ({"hidden_act": "gelu"}, "differs from Llama in its hidden_act"),
        ({"rope_scaling": {"rope_type": "llama3"}}, "differs from Llama in its rope_scaling"),
        ({"rope_parameters": {"rope_type": "yarn"}}, "differs from Llama in its rope_type"),
        ({"hidden_size": 960, "intermediate_size": 2560, "num_hidden_layers": 32}, "too large"),
        ({"num_hidden_layers": 3}, "not a whole Llama"),
        ({"num_key_value_heads": 4}, "not a whole Llama"),
    ],
)
def test_a_llama_that_the_graph_would_miscompute_is_refused(speller, tmp_path, changes, cause):
    small_llama.save_model_in(tmp_path, **changes)
    (tmp_path / "few.txt").write_text("a few words")
    command = "language", tmp_path / "few.txt", "-o", tmp_path / "x.words"
    assert cause in speller.refusal(*command, "--neural", tmp_path)


def test_no_file_is_written_that_the_device_would_find_too_large(speller, tmp_path, monkeypatch):
    monkeypatch.setattr("speller_tools.neural.export.SIZE_LIMIT", 5000)
    small_llama.save_model_in(tmp_path)
    (tmp_path / "few.txt").write_text("a few words")
    command = "language", tmp_path / "few.txt", "-o", tmp_path / "x.words"
    assert "too large" in speller.refusal(*command, "--neural", tmp_path)


def test_another_kind_of_file_is_not_overwritten(speller, tmp_path):
    save_model_in(tmp_path)
    (notes := tmp_path / "notes.txt").write_text("Mine")
    assert "ends in .words" in speller.refusal("language", "--neural", tmp_path, "-o", notes)
    assert notes.read_text() == "Mine"
