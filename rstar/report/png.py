"""Write pixels as a PNG file.

Pillow, which matplotlib would call, tries five filters on every row, and cannot be told not to.
A chart is mostly flat colour and needs none. Without them the file is written several times as
fast and is smaller, as the benchmark `libraries` measures.
"""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGBA, _PER_METRE = 8, 6, 1  # as the format numbers them
_METRES_IN_AN_INCH = 0.0254


def encode(pixels: NDArray[np.uint8], dpi: float) -> bytes:
    """Return the file for an array of (rows, columns, red-green-blue-alpha)."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each starts with 0, for "no filter"
    rows[:, 1:] = pixels.reshape(height, -1)
    density = round(dpi / _METRES_IN_AN_INCH)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, _BITS, _RGBA, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", density, density, _PER_METRE),
        b"IDAT": zlib.compress(rows.data, 3),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
