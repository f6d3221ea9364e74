"""Writing files so that an interruption does no harm."""

import glob
import hashlib
import itertools
import os
from contextlib import suppress
from pathlib import Path


def digest(content: bytes) -> str:
    """A fingerprint of some bytes."""
    return hashlib.sha256(content).hexdigest()


def write_whole(path: Path, content: bytes) -> None:
    """All or nothing, so that an interruption leaves no half file to be taken for the user's work."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def remove_leftovers(path: Path) -> None:
    """Remove what `write_whole` left beside this file in a process that was killed."""
    for partial in path.parent.glob(f".{glob.escape(path.name)}.[0-9]*.part"):
        with suppress(OSError):
            partial.unlink()


def write_new(path: Path, content: bytes) -> None:
    """Write a file that does not exist yet, and remove it again if that fails."""
    stream = path.open("xb")
    try:
        with stream:
            stream.write(content)
    except BaseException:
        path.unlink()
        raise


def set_aside(path: Path) -> Path:
    """Rename a file or a folder to the first free name such as `set04.old1.csv`, and return that."""
    names = (path.with_stem(f"{path.stem}.old{i}") for i in itertools.count(1))
    return path.rename(next(name for name in names if not os.path.lexists(name)))
