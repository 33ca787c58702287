"""A switch's presses as evidence for the keys. docs/clinician/switch.md has the model."""
