"""Training a model from recordings, on numpy alone.

The device and the laptop share this one path. The tools pass their own classifiers and history
weights into it as a `Recipe`. Start reading at `fit_model` in `fitting.py`.
"""
