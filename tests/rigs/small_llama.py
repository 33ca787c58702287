"""A very small Llama with random weights, saved as Hugging Face saves one, and its arithmetic."""

import json
from string import ascii_letters

import numpy as np

WIDTH, WIDE, N_HEADS, N_KEY_HEADS, SIZE, N_LAYERS, THETA = 16, 24, 4, 2, 6, 2, 50.0
MERGES = ["▁ t", "h e", "▁t he", "▁ I", "▁ a"]
TOKENS = [*ascii_letters, *"▁.'?:-", *(each.replace(" ", "") for each in MERGES), "<s>"]
_SHAPES = {
    "self_attn.q_proj": (N_HEADS * SIZE, WIDTH),
    "self_attn.k_proj": (N_KEY_HEADS * SIZE, WIDTH),
    "self_attn.v_proj": (N_KEY_HEADS * SIZE, WIDTH),
    "self_attn.o_proj": (WIDTH, N_HEADS * SIZE),
    "mlp.gate_proj": (WIDE, WIDTH),
    "mlp.up_proj": (WIDE, WIDTH),
    "mlp.down_proj": (WIDTH, WIDE),
    "input_layernorm": (WIDTH,),
    "post_attention_layernorm": (WIDTH,),
}
_CONFIG = {
    "model_type": "llama",
    "hidden_size": WIDTH,
    "intermediate_size": WIDE,
    "num_attention_heads": N_HEADS,
    "num_key_value_heads": N_KEY_HEADS,
    "head_dim": SIZE,
    "num_hidden_layers": N_LAYERS,
    "max_position_embeddings": 40,
    "vocab_size": len(TOKENS),
    "bos_token_id": len(TOKENS) - 1,
    "rope_theta": THETA,
    "tie_word_embeddings": True,
}
# As SentencePiece's do, it puts a space before every text.
_SPACES = [
    {"type": "Prepend", "prepend": "▁"},
    {"type": "Replace", "pattern": {"String": " "}, "content": "▁"},
]


def save_model_in(folder, **changes):
    """A setting that is changed to None is left out."""
    config = {name: value for name, value in (_CONFIG | changes).items() if value is not None}
    shapes = {"model.embed_tokens.weight": (len(TOKENS), WIDTH), "model.norm.weight": (WIDTH,)}
    if not config.get("tie_word_embeddings"):
        shapes["lm_head.weight"] = len(TOKENS), WIDTH
    for layer in range(N_LAYERS):
        for name, shape in _SHAPES.items():
            shapes[f"model.layers.{layer}.{name}.weight"] = shape
            if config.get("attention_bias") and name.startswith("self_attn"):
                shapes[f"model.layers.{layer}.{name}.bias"] = shape[:1]
    rng = np.random.default_rng(0)
    weights = {
        name: rng.normal(1 if "norm" in name else 0, 0.3, shape) for name, shape in shapes.items()
    }
    folder.mkdir(exist_ok=True)
    _save_as_bfloat16(weights, folder / "model.safetensors")
    (folder / "config.json").write_text(json.dumps(config))
    table = {"type": "BPE", "vocab": {token: n for n, token in enumerate(TOKENS)}, "merges": MERGES}
    normalizer = {"type": "Sequence", "normalizers": _SPACES}
    tokenizer = {"normalizer": normalizer, "pre_tokenizer": None, "model": table}
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    return weights


def _save_as_bfloat16(weights, path):
    """It also rounds the `weights` to what the file holds."""
    header, data = {}, b""
    for name, values in weights.items():
        bits = values.astype(np.float32).view(np.uint32) & 0xFFFF0000
        weights[name] = bits.view(np.float32)
        offsets = len(data), len(data) + 2 * bits.size
        header[name] = {"dtype": "BF16", "shape": values.shape, "data_offsets": offsets}
        data += (bits >> 16).astype("<u2").tobytes()
    text = json.dumps(header).encode()
    path.write_bytes(len(text).to_bytes(8, "little") + text + data)


def next_token(weights, tokens):
    n = len(tokens)

    def normalised(x, name):
        return x / np.sqrt((x**2).mean(-1, keepdims=True) + 1e-6) * weights[f"{name}.weight"]

    def linear(x, name):
        return x @ weights[f"{name}.weight"].T + weights.get(f"{name}.bias", 0)

    def softmax(x):
        return np.exp(x) / np.exp(x).sum(-1, keepdims=True)

    def heads(x, name):
        x = linear(x, name).reshape(n, -1, SIZE).swapaxes(0, 1)
        return x.repeat(N_HEADS // len(x), axis=0)

    def turned(x):
        """As complex numbers, each turned by an angle that grows with the position."""
        angles = np.arange(n)[:, None] / THETA ** (np.arange(SIZE // 2) / (SIZE // 2))
        return (x[..., : SIZE // 2] + 1j * x[..., SIZE // 2 :]) * np.exp(1j * angles)

    table = weights["model.embed_tokens.weight"]
    x = table[tokens].astype(float)
    for layer in (f"model.layers.{number}" for number in range(N_LAYERS)):
        y = normalised(x, f"{layer}.input_layernorm")
        q, k, v = (heads(y, f"{layer}.self_attn.{part}_proj") for part in "qkv")
        scores = (turned(q) @ turned(k).conj().swapaxes(1, 2)).real / SIZE**0.5
        y = softmax(np.where(np.tri(n), scores, -np.inf)) @ v
        x = x + linear(y.swapaxes(0, 1).reshape(n, -1), f"{layer}.self_attn.o_proj")
        y = normalised(x, f"{layer}.post_attention_layernorm")
        gate, up = (linear(y, f"{layer}.mlp.{part}_proj") for part in ("gate", "up"))
        x = x + linear(gate / (1 + np.exp(-gate)) * up, f"{layer}.mlp.down_proj")
    return softmax(weights.get("lm_head.weight", table) @ normalised(x[-1], "model.norm"))
