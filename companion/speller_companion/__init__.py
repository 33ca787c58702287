"""The companion service, which is the only part of the device that has the network.

It runs as another user, and knows nothing of EEG or patients. Every submodule is private and may
change.
"""
