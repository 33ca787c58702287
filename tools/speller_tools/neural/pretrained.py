"""Reading a language model from a folder or from Hugging Face. None of its code is run."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from safetensors import deserialize

from speller_models.language.language_file import SIZE_LIMIT
from speller_runtime.errors import InputError
from speller_tools.neural import tokenizer
from speller_tools.neural.design import Design, Tensors
from speller_tools.neural.gpt2 import Gpt2
from speller_tools.neural.graph import Matrix
from speller_tools.neural.llama import Llama

_DESIGNS: dict[str, type[Design]] = {"llama": Llama, "gpt2": Gpt2}  # by config.json's model_type
_EXAMPLE = "Give one such as HuggingFaceTB/SmolLM2-135M or distilbert/distilgpt2."
_WEIGHTS = "model.safetensors"
_FLOATS = {"F16": "<f2", "F32": "<f4", "F64": "<f8"}
_LAYERS_SHARE = 0.7  # of the file at most. The rest is for the tokens, the prompt and the words


class Pretrained(NamedTuple):
    """A language model's design, weights and tokenizer."""

    design: Design
    tensors: Tensors
    first_token: int  # with which a text begins
    tokenizer: tokenizer.Tokenizer


def read_pretrained(name: str) -> Pretrained:
    """Load a model from a folder, or else download it by its name on Hugging Face."""
    folder = _folder(name, ["config.json", *tokenizer.FILES])
    try:
        config = json.loads((folder / "config.json").read_text("utf-8-sig"))
        config |= config.get("rope_parameters") or {}  # where transformers 5 saves those settings
        design = _design_of(name, config)  # before the weights are fetched
        encoder = tokenizer.Tokenizer(folder)
        tensors = _read_tensors(_folder(name, [_WEIGHTS]) / _WEIGHTS)
        n_tokens = len(tensors[design.embeddings])
        if encoder.n_tokens > n_tokens:
            raise ValueError("its tokenizer has more tokens than its weights")
        first_token = min(config.get("bos_token_id") or 0, n_tokens - 1)
        return Pretrained(design, tensors, first_token, encoder)
    except InputError:
        raise
    except Exception as error:  # safetensors raises a plain Exception
        raise InputError(
            f"{name} cannot be read: {error}. It needs config.json, {_WEIGHTS} in 16- or 32-bit "
            "floats, and tokenizer.json. Fetch or save it again."
        ) from error


def _design_of(name: str, config: dict[str, Any]) -> Design:
    """The model's design. One that no graph computes, or that is too large, is refused."""
    kind = config.get("model_type")
    if kind not in _DESIGNS:
        known = " or ".join(_DESIGNS)
        raise InputError(f"{name} is a model of the kind {kind}, and not {known}. {_EXAMPLE}")
    design = _DESIGNS[kind](config)
    for setting, allowed in design.assumed.items():
        if config.get(setting, allowed[0]) not in allowed:
            raise InputError(f"{name} differs from {design.name} in its {setting}. {_EXAMPLE}")
    if design.n_layer_weights > _LAYERS_SHARE * SIZE_LIMIT:
        raise InputError(f"{name} is too large for the device. {_EXAMPLE}")
    return design


def _read_tensors(path: Path) -> Tensors:
    """The file's tensors of floats. Any others are masks, which the graph makes for itself."""
    return {
        name.removeprefix("transformer.").removeprefix("model."): _as_floats(tensor)
        for name, tensor in deserialize(path.read_bytes())  # type: ignore[no-untyped-call]
        if tensor["dtype"] in (*_FLOATS, "BF16")
    }


def _as_floats(tensor: dict[str, Any]) -> Matrix:
    if tensor["dtype"] == "BF16":  # numpy has no such type. It is the upper half of a float32
        values = (np.frombuffer(tensor["data"], "<u2").astype(np.uint32) << 16).view(np.float32)
    else:
        values = np.frombuffer(tensor["data"], _FLOATS[tensor["dtype"]]).astype(np.float32)
    return values.reshape(tensor["shape"])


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
