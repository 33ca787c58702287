"""How the built-in English is made. This runs when the package is built, and is not installed."""
