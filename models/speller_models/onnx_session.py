"""Opening an ONNX graph. onnxruntime is imported here and nowhere else."""

import os
from typing import Any


def open_session(content: bytes, n_threads: int = 1) -> Any:
    """With one thread it runs on the caller's alone. Raises ValueError."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # the library's own switch comes too late
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = n_threads, 1
    options.enable_cpu_mem_arena, options.log_severity_level = False, 4
    try:
        return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower class
        raise ValueError(f"onnxruntime cannot load it: {error}.") from error
