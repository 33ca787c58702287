"""How the training process tells the device why it made no model."""

from enum import IntEnum


class TrainingStatus(IntEnum):
    """The exit statuses of `python -m speller_runtime.training`. Any other means a crash."""

    DONE = 0
    UNUSABLE_EEG = 2
    DISK_FAULT = 3  # a recording could not be read, or the model could not be written
    NO_MEMORY = 4
