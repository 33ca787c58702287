"""Fitting the default decoder, on numpy alone. The device and the laptop both use it."""
