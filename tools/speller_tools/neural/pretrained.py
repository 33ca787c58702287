"""Reading a GPT-2 model from a folder or from Hugging Face. None of its code is run."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open

from speller_models.language.language_file import SIZE_LIMIT
from speller_runtime.errors import InputError
from speller_tools.neural.byte_pairs import BytePairs

_EXAMPLE = "Give one such as distilbert/distilgpt2."
_SMALL_FILES = ["config.json", "tokenizer.json", "vocab.json", "merges.txt"]
_WEIGHTS = "model.safetensors"
# What the graph computes. A model that says otherwise would give wrong words without an error.
_ASSUMED = {
    "activation_function": ("gelu_new", "gelu_pytorch_tanh", "gelu_fast"),
    "scale_attn_weights": (True,),
    "scale_attn_by_inverse_layer_idx": (False,),
    "tie_word_embeddings": (True,),
}


class Pretrained(NamedTuple):
    """A GPT-2 model's weights, configuration and tokenizer."""

    weights: dict[str, NDArray[np.float32]]
    n_layers: int
    n_heads: int
    epsilon: float  # of the layer normalisation
    first_token: int  # with which a text begins
    tokenizer: BytePairs


def read_pretrained(name: str) -> Pretrained:
    """Load a model from a folder, or else download it by its name on Hugging Face."""
    folder = _folder(name, _SMALL_FILES)
    try:
        config = json.loads((folder / "config.json").read_text("utf-8-sig"))
        _check(name, config)  # before the weights are fetched
        tokenizer = BytePairs(folder)
        with safe_open(_folder(name, [_WEIGHTS]) / _WEIGHTS, "numpy") as file:
            weights = {
                key.removeprefix("transformer."): file.get_tensor(key).astype(np.float32)
                for key in file.keys()  # noqa: SIM118
            }
        if max(tokenizer.tokens.values()) >= len(weights["wte.weight"]):
            raise ValueError("its tokenizer has more tokens than its weights")
        first = min(config.get("bos_token_id") or 0, len(weights["wte.weight"]) - 1)
        epsilon = config.get("layer_norm_epsilon", 1e-5)
        return Pretrained(weights, config["n_layer"], config["n_head"], epsilon, first, tokenizer)
    except InputError:
        raise
    except Exception as error:  # safetensors raises a plain Exception
        raise InputError(
            f"{name} cannot be read: {error}. It needs config.json, {_WEIGHTS} in 16- or 32-bit "
            "floats, and tokenizer.json. Fetch or save it again."
        ) from error


def _check(name: str, config: dict[str, Any]) -> None:
    """Refuse a configuration that the graph does not compute, or that is too large."""
    kind = config.get("model_type")
    if kind != "gpt2":
        raise InputError(f"{name} is a model of the kind {kind}, and not gpt2. {_EXAMPLE}")
    for setting, allowed in _ASSUMED.items():
        if config.get(setting, allowed[0]) not in allowed:
            raise InputError(f"{name} differs from GPT-2 in its {setting}. {_EXAMPLE}")
    if 12 * config["n_layer"] * config["n_embd"] ** 2 > 0.7 * SIZE_LIMIT:
        raise InputError(f"{name} is too large for the device. {_EXAMPLE}")


def _folder(name: str, files: list[str]) -> Path:
    """`name` if it is a folder, or else Hugging Face's cache after fetching these files."""
    if Path(name).is_dir():
        return Path(name)
    if Path(name).exists() or Path(name).is_absolute() or name.startswith("."):
        raise InputError(
            f"{name} is not a folder. Give the one that holds the model's config.json."
        )
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    from huggingface_hub import snapshot_download

    try:
        return Path(snapshot_download(name, allow_patterns=files))
    except Exception as error:  # it passes on the errors of whichever HTTP library it has
        raise InputError(
            f"{name} is no folder here, and cannot be fetched from Hugging Face "
            f"({type(error).__name__}). Check its name, and this computer's connection."
        ) from error
