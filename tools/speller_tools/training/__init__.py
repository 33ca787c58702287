"""What the laptop adds to the runtime's training: the papers' methods, and ONNX graphs."""
