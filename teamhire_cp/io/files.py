"""Reading within limits, and writing without ever leaving half a file."""

from __future__ import annotations

import gzip
import itertools
import mmap
import os
import secrets
import shutil
import traceback
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from teamhire_cp.data.errors import InputError

AnyPath = str | os.PathLike[str]

MOST_BYTES = 100_000_000
MOST_VALUES = 20_000_000  # cells of a table, or values of a JSON file
MOST_RECORDS = 1_000_000  # experts, or projects
GZIP = b"\x1f\x8b\x08"
HEADROOM, CALLS_BETWEEN_LOOKS = 100_000_000, 1000
_calls = itertools.count(1)


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Prefix each input fault raised inside with its place; system errors become input faults."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # they hold what filled it
        raise InputError(f"{place}: there is not enough memory for it") from None


def mind_memory() -> None:
    """Run out of memory a little early: with none at all, Python cannot even say so."""
    if next(_calls) % CALLS_BETWEEN_LOOKS == 0:
        try:
            mmap.mmap(-1, HEADROOM).close()
        except OSError:
            raise MemoryError from None


def read_bytes(path: AnyPath) -> bytes:
    """Return a file's contents, unpacked if it is gzip, unless it is empty or too large."""
    content = bytearray()
    with open(path, "rb") as stored:
        file = gzip.GzipFile(fileobj=stored) if stored.peek(3)[:3] == GZIP else stored
        try:
            while len(content) <= MOST_BYTES and (chunk := file.read(1 << 20)):
                content += chunk
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("it is packed with gzip, and is damaged or cut short") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"the file is too large: the limit is {MOST_BYTES // 10**6} MB")
    if not content.strip():
        raise InputError("the file is empty")
    return bytes(content)


def require_suffix(path: Path, suffixes: Collection[str], what: str) -> str:
    """Return a path's suffix, if it is one of these."""
    if (suffix := path.suffix.lower()) not in suffixes:
        raise InputError(f"{path}: the name of {what} must end in {', '.join(suffixes)}")
    return suffix


def require_writable(path: Path, inputs: Iterable[AnyPath | None] = ()) -> None:
    """Refuse, before any work is done, an output that is an input or cannot be written."""
    with blaming(path):
        for source in filter(None, inputs):
            sources = Path(source).iterdir() if Path(source).is_dir() else [Path(source)]
            if path.exists() and any(other.exists() and path.samefile(other) for other in sources):
                raise InputError("this is an input, and is never written over; choose another name")
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError("cannot be written, as it is a folder or a device")
        if not target.parent.is_dir():
            raise InputError(f"cannot be written, as the folder {path.parent} does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written, as it is read-only")
        probe = _scratch_beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()


@contextmanager
def replacing(path: AnyPath) -> Iterator[Path]:
    """Give a scratch path to write to, which takes the place of `path` once it is complete."""
    with _scratch_for(Path(path)) as scratch:
        try:
            yield scratch
        except OSError as error:
            raise InputError(f"{path}: {error.strerror or error}") from None
        _put_in_place({Path(path): scratch})


def write_text(path: AnyPath, text: str, encoding: str = "utf-8") -> None:
    """Write a text file atomically."""
    write_together({Path(path): text.encode(encoding)})


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write all of some files, or leave all as they were."""
    with ExitStack() as held:
        scratches = {path: held.enter_context(_scratch_for(path)) for path in contents}
        for path, scratch in scratches.items():
            with blaming(path):
                scratch.write_bytes(contents[path])
        _put_in_place(scratches)


@contextmanager
def folder_for_writing(path: Path) -> Iterator[None]:
    """Make a folder if there is none, and take it away again if nothing gets written."""
    is_new = not path.exists()
    with blaming(path):
        path.mkdir(exist_ok=True)
    try:
        yield
    finally:
        if is_new and not any(path.iterdir()):
            path.rmdir()


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    require_writable(path)
    scratch = _scratch_beside(path.resolve())
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


def _put_in_place(scratches: Mapping[Path, Path]) -> None:
    """Rename complete files. Of several, the first is away until all others are in place.

    So a kill or a power cut leaves a set that lacks its first file, and never a mixed one.
    """
    targets = {path: path.resolve() for path in scratches}
    for path, scratch in scratches.items():
        with blaming(path):
            with open(scratch, "rb+") as file:
                os.fsync(file.fileno())
            if targets[path].exists():
                shutil.copymode(targets[path], scratch)
    old = {p: _scratch_beside(t) for p, t in targets.items() if len(targets) > 1 and t.exists()}
    try:
        for path, aside in old.items():
            with blaming(path):
                targets[path].replace(aside)
        for path in reversed(targets):
            with blaming(path):
                scratches[path].replace(targets[path])
    except BaseException:
        for path in targets if len(targets) > 1 else ():
            if not scratches[path].exists():
                targets[path].unlink()
        for path in (path for path in reversed(old) if old[path].exists()):
            old[path].replace(targets[path])
        raise
    for aside in old.values():
        aside.unlink()


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}{target.suffix.lower()}")
