"""Checking a patient's phrases, words and voice with the device's own readers, on the laptop."""
