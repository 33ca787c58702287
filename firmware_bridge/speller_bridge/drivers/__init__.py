"""Amplifier drivers, each of which gives a `Source`, and the code that they share."""
