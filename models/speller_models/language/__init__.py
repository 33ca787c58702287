"""The language model: word n-grams, an optional neural network, and predictions from them."""
