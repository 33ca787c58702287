"""A very small GPT-2 with random weights, saved as Hugging Face saves one, and its arithmetic."""

import json
from string import ascii_letters

import numpy as np
from safetensors.numpy import save_file

WIDTH, N_HEADS, N_LAYERS = 16, 2, 2
MERGES = ["Ġ t", "h e", "Ġt he", "Ġ I"]
TOKENS = [*ascii_letters, *"Ġ.'?:", *(each.replace(" ", "") for each in MERGES), "<|endoftext|>"]
_SHAPES = {"attn.c_attn": (1, 3), "attn.c_proj": (1, 1), "mlp.c_fc": (1, 4), "mlp.c_proj": (4, 1)}


def save_model_in(folder, **changes):
    rng = np.random.default_rng(0)
    shapes = {"wte.weight": (len(TOKENS), WIDTH), "wpe.weight": (40, WIDTH)}
    norms = ["ln_f", *(f"h.{layer}.ln_{n}" for layer in range(N_LAYERS) for n in (1, 2))]
    shapes |= {f"{name}.{part}": WIDTH for name in norms for part in ("weight", "bias")}
    for layer in range(N_LAYERS):
        for name, (rows, columns) in _SHAPES.items():
            shapes[f"h.{layer}.{name}.weight"] = rows * WIDTH, columns * WIDTH
            shapes[f"h.{layer}.{name}.bias"] = columns * WIDTH
    weights = {name: rng.normal(0, 0.5, size).astype(np.float32) for name, size in shapes.items()}
    folder.mkdir(exist_ok=True)
    save_file({f"transformer.{k}": v for k, v in weights.items()}, folder / "model.safetensors")
    config = {"model_type": "gpt2", "n_embd": WIDTH, "n_head": N_HEADS, "n_layer": N_LAYERS}
    config |= {"bos_token_id": len(TOKENS) - 1, **changes}
    (folder / "config.json").write_text(json.dumps(config))
    table = {"vocab": {token: n for n, token in enumerate(TOKENS)}, "merges": MERGES}
    (folder / "tokenizer.json").write_text(json.dumps({"model": table}))
    return weights


def next_token(weights, tokens):
    def normalised(x, name):
        x = (x - x.mean(-1, keepdims=True)) / np.sqrt(x.var(-1, keepdims=True) + 1e-5)
        return x * weights[f"{name}.weight"] + weights[f"{name}.bias"]

    def linear(x, name):
        return x @ weights[f"{name}.weight"] + weights[f"{name}.bias"]

    def softmax(x):
        return np.exp(x) / np.exp(x).sum(-1, keepdims=True)

    n, size = len(tokens), WIDTH // N_HEADS
    x = (weights["wte.weight"][tokens] + weights["wpe.weight"][:n]).astype(float)
    for layer in (f"h.{number}" for number in range(N_LAYERS)):
        mixed = linear(normalised(x, f"{layer}.ln_1"), f"{layer}.attn.c_attn")
        q, k, v = (p.reshape(n, N_HEADS, size).swapaxes(0, 1) for p in np.split(mixed, 3, axis=1))
        shares = softmax(np.where(np.tri(n), q @ k.swapaxes(1, 2) / size**0.5, -np.inf))
        x = x + linear((shares @ v).swapaxes(0, 1).reshape(n, WIDTH), f"{layer}.attn.c_proj")
        wide = linear(normalised(x, f"{layer}.ln_2"), f"{layer}.mlp.c_fc")
        wide = wide / 2 * (1 + np.tanh((2 / np.pi) ** 0.5 * (wide + 0.044715 * wide**3)))
        x = x + linear(wide, f"{layer}.mlp.c_proj")
    return softmax(weights["wte.weight"] @ normalised(x[-1], "ln_f"))
