"""Pictures as PNG files. Compression would otherwise be the largest part of a slider's step."""

import io
import struct
import zlib

import numpy as np
from PIL import Image

BAND = 16  # rows that are compressed together


def small_png(picture: Image.Image) -> bytes:
    """A file to keep."""
    stream = io.BytesIO()
    picture.save(stream, "png", compress_level=6)
    return stream.getvalue()


class QuickPNG:
    """Encodes one picture after another, and compresses only the bands of rows that differ from the last one's.

    The rows are not filtered. Pillow always tries filters on each row, which takes several times as long.
    """

    def __init__(self) -> None:
        self._bands: dict[int, tuple[bytes, bytes]] = {}  # by its first row, a band and its compressed form

    def __call__(self, picture: Image.Image) -> bytes:
        width, height = picture.size
        rows = np.zeros((height, 1 + 3 * width), np.uint8)  # a row begins with the number of its filter
        rows[:, 1:] = np.frombuffer(picture.tobytes("raw", "RGB"), np.uint8).reshape(height, -1)
        compressor = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)  # with no header or checksum
        stream = [b"\x78\x01"]
        for top in range(0, height, BAND):
            band = rows[top : top + BAND].tobytes()
            if top not in self._bands or self._bands[top][0] != band:
                # After a full flush nothing refers to earlier bytes, so a band can follow any other.
                self._bands[top] = band, compressor.compress(band) + compressor.flush(zlib.Z_FULL_FLUSH)
            stream.append(self._bands[top][1])
        stream += [compressor.flush(), struct.pack(">I", zlib.adler32(rows.data))]
        header = struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0)  # 8 bits each of red, green and blue
        chunks = [b"IHDR" + header, b"IDAT" + b"".join(stream), b"IEND"]
        return b"\x89PNG\r\n\x1a\n" + b"".join(map(_chunk, chunks))


def _chunk(content: bytes) -> bytes:
    return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
