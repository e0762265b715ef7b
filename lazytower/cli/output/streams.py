"""Writing to standard output and error, whatever they are connected to."""

import os
import sys
from contextlib import suppress
from typing import TextIO


def encodable(text: str, stream: TextIO | None) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def write(text: str, stream: TextIO | None) -> None:
    if stream is None or not text:
        return
    try:
        stream.write(encodable(text, stream))
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would complain of what is still in the buffer.
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def tell(text: str) -> None:
    """To standard error. If that fails there is nowhere left to say so."""
    with suppress(OSError):
        write(text, sys.stderr)
