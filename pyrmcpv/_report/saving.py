"""Writing a file so that a failure leaves the earlier one as it was."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._common.errors import InvalidInputError

Target = str | os.PathLike[str]
_MOST_LINKS = 40  # in a chain, as in Linux


def local_path(name: Target) -> Path:
    """With ``~`` expanded, if it names someone's home. Otherwise it is part of the name."""
    path = Path(name)
    start = Path(os.path.expanduser(path.parts[0])) if path.parts else path
    # Windows expands "~name" even if there is no such user.
    return start.joinpath(*path.parts[1:]) if start.is_dir() else path


def _is_open_stream(path: Path) -> bool:
    """Whether it leads to a file descriptor, as /dev/stdout does even when a file is behind it."""
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(path.parent))
        if folder.name == "fd" and folder.parts[1] in ("dev", "proc"):
            return True
        if not path.is_symlink():
            break
        path = folder / os.readlink(path)
    return False


@contextmanager
def _beside(target: Target) -> Iterator[tuple[Path, Path | None]]:
    """The target, through any link, and a new empty file next to it; None for a device or pipe."""
    draft = None
    try:
        path = local_path(target)
        if path.is_dir() or os.fspath(target).endswith(("/", os.sep)):
            raise OSError(0, "it is a folder; name a file in it")
        if not path.parent.is_dir():
            raise OSError(0, "name a file in a folder that exists")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(0, "it is read-only")
        if (path.is_file() or not path.exists()) and not _is_open_stream(path):
            path = Path(os.path.realpath(path))
            new = path.with_name(f".pyrmcpv-{secrets.token_hex(6)}.tmp")
            new.touch(exist_ok=False)
            draft = new
        yield path, draft
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        advice = ""
        if isinstance(error, PermissionError) and os.path.isfile(local_path(target)):
            advice = "If the file is open in another program, such as Word or Excel, close it."
        raise InvalidInputError(
            f"Cannot write {os.fspath(target)!r}: {cause}.", advice, code="cannot-write"
        ) from None
    finally:
        if draft:
            draft.unlink(missing_ok=True)


def check_writable(target: Target) -> None:
    with _beside(target) as (path, draft):
        if draft and path.exists():
            path.open("r+b").close()  # on Windows this fails while Word has the file open


def write_file(target: Target, content: bytes) -> None:
    with _beside(target) as (path, draft):
        if draft is None:
            with path.open("ab") as stream:  # what the stream already holds stays
                stream.write(content)
            return
        if path.exists():
            shutil.copymode(path, draft)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)


def check_differs(target: Target, *others: Target) -> None:
    """Refuse to write over any of these files, under whatever name."""
    path = local_path(target)
    for other in map(local_path, filter(None, others)):
        linked = os.path.isfile(path) and os.path.exists(other) and path.samefile(other)
        if linked or os.path.realpath(path) == os.path.realpath(other):
            text = f"Writing {os.fspath(target)!r} would overwrite {str(other)!r}."
            raise InvalidInputError(text, code="cannot-write")
