"""From a pretrained model and a vocabulary to the network of a language file."""

import numpy as np

from speller_models.language.network import MOST_TOKENS, NO_TOKEN, Network
from speller_models.language.vocabulary import Vocabulary
from speller_runtime.errors import InputError
from speller_tools.neural.gpt2_graph import build_graph
from speller_tools.neural.pretrained import read_pretrained

# GPT-2 was trained on articles, and this prompt makes it expect everyday speech. The last full stop
# is added in the graph's input.
_ENGLISH_PROMPT = (
    "Things that I say to my family every day: Good morning. Can you help me with this? "
    "I want something to drink. What are you doing today? Please turn the light on. "
    "I am tired. Where is my book? Thank you so much. Do you want to go out? That is fine. "
    "I need to rest. How are you"
)
_UNLISTED_WORD = " Sam"  # most words that the vocabulary lacks are names
_LONGEST_SPELLING = 6  # tokens


def network_for(vocabulary: Vocabulary, name: str) -> Network:
    """Convert a GPT-2 model into a network that has only the tokens this vocabulary needs.

    `name` is that of a model on Hugging Face, or of its folder.
    """
    model = read_pretrained(name)
    encode = model.tokenizer.encode
    special = [encode(_UNLISTED_WORD), encode(".")]
    lower_case = [encode(f" {word}") for word in vocabulary.words] + special
    capital = [encode(f" {word.capitalize()}") for word in vocabulary.words] + special
    # The commoner form of a word has fewer and earlier tokens, so Monday and I keep their capitals.
    usual = [
        min(forms, key=lambda form: (len(form), form))
        for forms in zip(lower_case, capital, strict=True)
    ]
    is_english = vocabulary.words[int(vocabulary.shares.argmax())] in ("the", "you", "i")
    prompt = [model.first_token, *encode(_ENGLISH_PROMPT if is_english else "")]
    try:
        prompt = prompt[: max(0, len(model.weights["wpe.weight"]) - MOST_TOKENS)]
        if not prompt or not all(lower_case + capital):
            raise ValueError("it takes too few tokens, or cannot spell the words")
        tokens = sorted({token for form in (*usual, *capital, prompt) for token in form})
        places = {token: place for place, token in enumerate(tokens)}
        spellings = np.full((len(usual), 2, _LONGEST_SPELLING), NO_TOKEN, np.uint16)
        for row, forms in zip(spellings, zip(usual, capital, strict=True), strict=True):
            for cells, form in zip(row, forms, strict=True):
                cells[: len(form)] = [places[token] for token in form[:_LONGEST_SPELLING]]
        network = Network(*build_graph(model, tokens, [places[t] for t in prompt]), spellings)
        network.next_tokens([[0] * MOST_TOKENS])
    except Exception as error:  # onnxruntime's errors share no narrower class
        raise InputError(
            f"{name} is not a whole GPT-2 model ({error}). Fetch or save it again."
        ) from error
    return network
