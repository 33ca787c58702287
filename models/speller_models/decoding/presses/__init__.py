"""A switch's presses as evidence for the keys. docs/switch.md has the model."""
