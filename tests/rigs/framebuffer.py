import struct

import numpy as np


def pixels_of(xwd_file):
    """A live `(height, width, 3)` view of an Xvfb screen, as red, green and blue."""
    with xwd_file.open("rb") as file:
        header = struct.unpack(">25I", file.read(100))
    offset, (width, height) = header[0] + 12 * header[19], header[4:6]
    return np.memmap(xwd_file, np.uint8, "r", offset, (height, width, 4))[:, :, 2::-1]


def share_of(pixels, colour):
    return (pixels == colour).all(axis=2).mean()
