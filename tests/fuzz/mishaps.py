"""A reader that fails as it is told to, for testing the fuzzer. It imports quickly."""

import os


def suffer(reader, mishap, folder):
    if mishap == b"crash":
        os._exit(3)
    if mishap == b"hang":
        any(iter(int, 1))  # An endless loop in compiled code.
    try:
        bytearray((mishap == b"greed") << 30)
    except MemoryError:
        return "MemoryError"
    return "read"
