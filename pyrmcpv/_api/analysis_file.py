"""The analysis file: a recipe as TOML. It is data, and nothing in it is ever run."""

from __future__ import annotations

import codecs
import difflib
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any, NoReturn

from .._analysis.options import checked_extras, checked_options
from .._common import checks
from .._common.errors import InvalidInputError
from .._report.saving import Target, local_path, write_file
from .._version import __version__
from .recipe import DataFile, Recipe
from .recipe_options import FOLLOWS, fits, in_words, keywords, reading_steps, steps, with_dummy

FORMAT = 1
MOST_BYTES = 1_000_000
# The keys that are not options, with their types.
_OWN_KEYS: dict[str, Any] = {"data": str, "sha256": str, "guessed": Sequence[str]}
_FIRST = ("method", "measures", "margin", "goal")  # in their parts of the file
_OF_PLAN = ("planned_size", "planned_question")


def load_analysis(path: str | os.PathLike[str]) -> Recipe:
    """Open an analysis that the command, the page or a plan has saved.

    Parameters
    ----------
    path : path-like
        The TOML file. It names its data file by a path that starts from its own folder.

    Returns
    -------
    Recipe
        Its ``run()`` gives the result, and its ``summary()`` the report.

    Raises
    ------
    InvalidInputError
        If the file has a fault. The message names the key or the line.
    """
    if not isinstance(path, str | os.PathLike):
        raise InvalidInputError("path must name an analysis file.", code="wrong-call")
    file = local_path(path)
    try:
        with file.open("rb") as source:
            content = source.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InvalidInputError(
            f"Cannot open {os.fspath(path)!r}: {cause}.", code="unreadable-file"
        ) from None
    return from_toml(content, file.name, Path(os.path.realpath(file)).parent)


def from_toml(content: bytes, name: str, folder: Path = Path()) -> Recipe:
    """`name` is the one by which messages call the file."""

    def refuse(*sentences: str) -> NoReturn:
        start = f"The analysis file {name!r} cannot be used."
        raise InvalidInputError(start, *sentences, code="invalid-analysis") from None

    if len(content) > MOST_BYTES:
        refuse("It is larger than 1 MB, which no analysis file is.")
    try:
        options = _parsed(content)
    except ValueError as error:
        refuse(str(error))
    version = options.pop("format", None)
    if type(version) is not int or version < 1:
        refuse(f"Its first line must be: format = {FORMAT}")
    if version > FORMAT:
        refuse(f"It has format = {version}, so it needs a newer pyrmcpv than {__version__}.")
    types = {key: each.annotation for key, each in keywords(*steps(options)).items()}
    for key, value in options.items():
        if fault := _fault(key, value, types if "counts" in options else types | _OWN_KEYS):
            refuse(fault)
    data, checksum = options.pop("data", None), options.pop("sha256", "")
    guessed = options.pop("guessed", [])
    if data is not None and (PureWindowsPath(data).anchor or not data or "\0" in data):
        refuse("The key 'data' must be a path that starts from the analysis file's own folder.")
    if not re.fullmatch("([0-9a-fA-F]{64})?", checksum):
        refuse("The key 'sha256' must have 64 hexadecimal digits.")
    if isinstance(guessed, str) or not all(re.fullmatch(r"sheet|\{\w+\}", x) for x in guessed):
        refuse("The key 'guessed' must be a list of \"sheet\" and of placeholders in braces.")
    file = None
    if data is not None:
        file = DataFile(folder.joinpath(".", *PureWindowsPath(data).parts), checksum.lower())
    return Recipe(options, file, tuple(guessed))


def _parsed(content: bytes) -> dict[str, Any]:
    import tomlkit

    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomlkit.parse(content.decode("utf-16" if is_utf16 else "utf-8-sig")).unwrap()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(f"Its line {line} is not text in UTF-8.") from None
    except (tomlkit.exceptions.TOMLKitError, RecursionError) as error:
        raise ValueError(f"It is not valid TOML: {str(error).rstrip('.')}.") from None


def _fault(key: str, value: Any, types: Mapping[str, Any]) -> str:
    if key not in types:
        near = difflib.get_close_matches(key.lower().replace("-", "_"), types, n=1)
        where = " beside typed counts" if "counts" in types else ""
        guess = f" Did you mean {near[0]!r}?" if near else ""
        return f"The key {key!r} is not known{where}.{guess}"
    if not fits(value, types[key]):
        return f"The key {key!r} must have {in_words(types[key])}."
    return ""


def to_toml(recipe: Recipe, data: str | None) -> bytes:
    """`data` is the path to write for the data file."""
    import tomlkit

    document, options = tomlkit.document(), dict(recipe.options)

    def write(key: str, value: Any, remark: str = "") -> None:
        item = _inline(value)
        document.append(key, item.comment(remark) if remark else item)

    def heading(text: str) -> None:
        document.add(tomlkit.nl()).add(tomlkit.comment(text))

    write("format", FORMAT)
    document.add(tomlkit.comment(f"An analysis that pyrmcpv {__version__} saved. You can edit it."))
    if recipe.data and data:
        heading("The data, by a path that starts from this file's folder")
        write("data", data)
        write("sha256", recipe.data.sha256)
    for title, names in [
        ("The study", keywords(*reading_steps(options))),
        ("The analysis", keywords(checked_options, with_dummy)),
        ("The report", [key for key in keywords(checked_extras) if key not in _OF_PLAN]),
        ("The plan, with which the report compares the analysis. Leave it as it is.", _OF_PLAN),
    ]:
        own = [key for key in names if key in options]
        own.sort(key=lambda key: key not in _FIRST)
        if own:
            heading(title)
        for key in own:
            others = " or ".join(FOLLOWS.get(key, ()))
            write(
                key, options.pop(key), others and f"if you change {others}, change or delete this"
            )
    if recipe.guessed:
        heading("These were found and not stated, so any warning about them is given again.")
        write("guessed", recipe.guessed)
    return tomlkit.dumps(document).encode(errors="backslashreplace")


def _inline(value: Any) -> Any:
    """Tables stay on one line, so that a line which is added to the file belongs to none."""
    import tomlkit

    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return tomlkit.item(value)


def check_ending(target: Target | None, name: str) -> None:
    """The ending keeps a slip of typing from replacing a data file or a report."""
    if target is not None and Path(target).suffix.lower() != ".toml":
        checks.refuse(name, "must name a file that ends in .toml", os.fspath(target))


def save_analysis(recipe: Recipe, target: Target) -> None:
    """A failure leaves any earlier file as it was."""
    data = None
    if recipe.data:
        folder, name = os.path.split(recipe.data.path)
        start = os.path.dirname(os.path.realpath(local_path(target)))
        try:
            data = Path(os.path.relpath(os.path.realpath(folder), start), name).as_posix()
        except ValueError:
            text = "The analysis file must be on the same drive as its data. Save it beside them."
            raise InvalidInputError(text, code="cannot-write") from None
    write_file(target, to_toml(recipe, data))
