"""Measurements. Run them through the Makefile; docs/clinician/figures.md has most results."""
