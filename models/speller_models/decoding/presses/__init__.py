"""A switch's presses as evidence for the keys. docs/developer/inputs.md has the model."""
