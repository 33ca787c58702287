"""The kinds of address that a notification can go to. `addresses.py` chooses among them."""
