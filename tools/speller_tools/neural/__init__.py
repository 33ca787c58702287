"""Turning a pretrained language model into a network that the device can run."""
