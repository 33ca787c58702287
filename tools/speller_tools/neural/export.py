"""From a pretrained model and a vocabulary to the network of a language file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from speller_models.language.language_file import SIZE_LIMIT
from speller_models.language.network import MOST_TOKENS, NO_TOKEN, Network
from speller_models.language.vocabulary import Vocabulary
from speller_models.onnx_session import open_session
from speller_runtime.errors import InputError
from speller_tools.neural.graph import Weights
from speller_tools.neural.pretrained import Pretrained, read_pretrained

# The models were trained on articles, and this model-written list makes them expect everyday
# speech. A message is read as its next item.
_ENGLISH_PROMPT = Path(__file__).with_name("english-prompt.txt")
_BULLET = "-"
_UNLISTED_WORD = " Sam"  # most words that the vocabulary lacks are names
_LONGEST_SPELLING = 6  # tokens
_WEIGHTS_SHARE = 0.95  # of the largest language file. The rest is for the words

_Spelling = tuple[list[int], list[int]]  # a word's tokens: in its usual case, and with a capital


def network_for(vocabulary: Vocabulary, name: str) -> Network:
    """Convert a pretrained model into a network that has only the tokens this vocabulary needs.

    `name` is that of a model on Hugging Face, or of its folder.
    """
    model = read_pretrained(name)
    try:
        network = _converted(model, vocabulary)
        network.next_tokens([[0] * MOST_TOKENS])
    except Exception as error:  # onnxruntime's errors share no narrower class
        cause = " ".join(str(error).split())
        raise InputError(
            f"{name} is not a whole {model.design.name} model ({cause}). Fetch or save it again."
        ) from error
    if sum(array.nbytes for array in network.weights.values()) > _WEIGHTS_SHARE * SIZE_LIMIT:
        raise InputError(f"{name} is too large for the device. Give a smaller model.")
    return network


def build_graph(
    model: Pretrained, tokens: Sequence[int], prompt: Sequence[int]
) -> tuple[bytes, Weights]:
    """The serialised graph, and the arrays to feed it, including the prompt's keys and values.

    The graph knows only `tokens`, and numbers each by its index among them. `prompt` is in those
    numbers.
    """
    graph = model.design.graph(model.tensors, tokens, len(prompt) + MOST_TOKENS)
    feed = {"tokens": np.array(prompt, np.int64), **graph.weights}
    session = open_session(graph.serialise(list(graph.kv_cache.values())))
    cached = dict(zip(graph.kv_cache, session.run(None, feed), strict=True))
    return graph.serialise(["chances"]), graph.weights | cached


def _converted(model: Pretrained, vocabulary: Vocabulary) -> Network:
    encode = model.tokenizer.encode_after_a_word
    is_english = vocabulary.words[int(vocabulary.shares.argmax())] in ("the", "you", "i")
    text = _ENGLISH_PROMPT.read_text("utf-8") if is_english else ""
    room = model.design.most_positions(model.tensors) - MOST_TOKENS
    prompt = [model.first_token, *model.tokenizer.encode(text)][: max(0, room)]
    spellings = [_spelling(model, vocabulary, word) for word in vocabulary.words]
    spellings.append((encode(_UNLISTED_WORD), encode(_UNLISTED_WORD)))
    opening = encode(_BULLET) if is_english else []
    spellings.append((encode("."), opening or encode(".")))
    forms = [form[:_LONGEST_SPELLING] for spelling in spellings for form in spelling]
    if not prompt or not all(forms):
        raise ValueError("it takes too few tokens, or cannot spell the words")

    tokens = sorted({token for form in (*forms, prompt) for token in form})
    places = {token: place for place, token in enumerate(tokens)}
    table = np.full((len(forms), _LONGEST_SPELLING), NO_TOKEN, np.uint16)
    for row, form in zip(table, forms, strict=True):
        row[: len(form)] = [places[token] for token in form]
    graph, weights = build_graph(model, tokens, [places[token] for token in prompt])
    return Network(graph, weights, table.reshape(-1, 2, _LONGEST_SPELLING))


def _spelling(model: Pretrained, vocabulary: Vocabulary, word: str) -> _Spelling:
    small = model.tokenizer.encode_after_a_word(f" {word}")
    capital = model.tokenizer.encode_after_a_word(f" {vocabulary.case.capitalised(word)}")
    # The commoner form of a word has fewer and earlier tokens, so Monday and I keep their capitals.
    return min(small, capital, key=lambda form: (len(form), form)), capital
