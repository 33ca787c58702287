"""The decoder: from each flash's evidence to a selected key. Start reading at decoder.py."""
