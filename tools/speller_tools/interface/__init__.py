"""The implementation of the public names in `speller_tools`."""
