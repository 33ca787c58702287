"""The studio: a local web page for training a model and exporting it."""
