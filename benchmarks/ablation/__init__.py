"""What each part of the decoder is worth. It reads no test file, so it may guide choices."""
