"""Writing a file so that a failure leaves the earlier one as it was."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import InvalidInputError

Target = str | os.PathLike[str]


def local_path(name: Target) -> Path:
    """With ``~`` expanded, if it names someone's home. Otherwise it is part of the name."""
    return Path(os.path.expanduser(name))


@contextmanager
def _beside(target: Target) -> Iterator[tuple[Path, Path | None]]:
    """The target, through any link, and a new empty file next to it; None for a device or pipe."""
    draft = None
    try:
        path = local_path(target)
        if path.is_dir() or not path.parent.is_dir():
            raise OSError(0, "name a file in a folder that exists")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(0, "it is read-only")
        if path.is_file() or not path.exists():
            path = Path(os.path.realpath(path))
            new = path.with_name(f".pyrmcpv-{secrets.token_hex(6)}.tmp")
            new.touch(exist_ok=False)
            draft = new
        yield path, draft
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidInputError(f"Cannot write {os.fspath(target)!r}: {cause}.") from None
    finally:
        if draft:
            draft.unlink(missing_ok=True)


def check_writable(target: Target) -> None:
    with _beside(target):
        pass


def write_file(target: Target, content: bytes) -> None:
    with _beside(target) as (path, draft), open(draft or path, "wb") as file:
        if draft and path.exists():
            shutil.copymode(path, draft)
        file.write(content)
        if draft:
            file.flush()
            os.fsync(file.fileno())
            file.close()
            os.replace(draft, path)
