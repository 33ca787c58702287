"""Unsupervised adaptation to the patient: latency, polarity, gain, score variance and weights.

docs/developer/following.md has the equations and a worked example.
"""
