"""A voice in Piper's format that is made in a moment. It hums, for longer the longer the text."""

import json
from string import ascii_lowercase

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from speller_runtime.sound.waveforms import RATE

HERTZ = 441
_A_SYMBOL = 100  # samples


def save_in(folder, name="en_GB-hum-low"):
    wave = np.sin(2 * np.pi * HERTZ * np.arange(_A_SYMBOL) / RATE).astype(np.float32)
    graph = helper.make_graph(
        [helper.make_node("Tile", ["wave", "input_lengths"], ["output"])],
        "hum",
        [
            helper.make_tensor_value_info("input", TensorProto.INT64, [1, None]),
            helper.make_tensor_value_info("input_lengths", TensorProto.INT64, [1]),
            helper.make_tensor_value_info("scales", TensorProto.FLOAT, [3]),
        ],
        [helper.make_tensor_value_info("output", TensorProto.FLOAT, [None])],
        [numpy_helper.from_array(wave, "wave")],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 15)])
    description = {
        "audio": {"sample_rate": RATE},
        "espeak": {"voice": name[:2]},
        "phoneme_id_map": {symbol: [n] for n, symbol in enumerate(f"_^$ {ascii_lowercase}")},
    }
    (folder / f"{name}.onnx.json").write_text(json.dumps(description))
    (path := folder / f"{name}.onnx").write_bytes(model.SerializeToString())
    return path


def is_hum(samples):
    strongest = np.abs(np.fft.rfft(samples)).argmax() * RATE / len(samples)
    return abs(strongest - HERTZ) < 20
