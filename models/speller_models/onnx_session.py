"""Opening an ONNX graph. onnxruntime is imported here and nowhere else."""

import os
from typing import Any


def open_session(content: bytes, n_threads: int = 1) -> Any:
    """An onnxruntime session on the CPU, or ValueError.

    With one thread, it runs only on the caller's.
    """
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # the library's own switch comes too late
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = n_threads
    options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower class
        raise ValueError(f"onnxruntime cannot load it: {error}.") from error
