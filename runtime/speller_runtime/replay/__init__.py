"""Recordings through the signal path and the decoder of the device."""
