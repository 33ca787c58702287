"""Measurements. Run them through the Makefile; docs/clinician/figures.md holds the results."""
