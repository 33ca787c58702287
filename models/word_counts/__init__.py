"""How the word lists are made. This runs when the package is built, and is not installed."""
