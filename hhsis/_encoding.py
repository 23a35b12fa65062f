"""Telling how a text file was saved."""

import codecs


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the bytes announce or resemble; UTF-8 by default."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.count(0) > len(data) / 8:  # UTF-16 pads each Latin letter with a zero
        zero_first = data[::2].count(0) > data[1::2].count(0)
        return "utf-16-be" if zero_first else "utf-16-le"
    return "utf-8"
