"""The frame loop, and the threads that work beside it."""
