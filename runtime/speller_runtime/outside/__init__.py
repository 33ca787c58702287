"""The edges that reach beyond the room: the link to the companion, and the keyboard cable."""
