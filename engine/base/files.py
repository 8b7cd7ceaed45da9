"""Read text as people save it, and write files whole or not at all."""

from __future__ import annotations

import codecs
import json
import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .errors import QuadfoldError

MAX_BYTES = 256 * 2**20
StrPath = str | os.PathLike[str]


def write_whole(path: StrPath, data: bytes | Iterable[bytes]) -> Path:
    """Write `data` to `path`. If anything fails, what was there before stays."""
    path = Path(path)
    try:
        # Writing through a link keeps the link; a device such as /dev/null must not be replaced.
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise QuadfoldError(f"Cannot write {path}: it is not a file. Give the name of a file.")
        partial = target.with_name(f".quadfold-{secrets.token_hex(6)}.part")
        try:
            with partial.open("xb") as file:
                file.writelines([data] if isinstance(data, bytes) else data)
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error
    return path


def unwritable(path: Path, error: OSError) -> QuadfoldError:
    return QuadfoldError(f"Cannot write {path}: {_reason(error)}. Choose another place.")


def read_text(path: StrPath, limit: int = MAX_BYTES) -> str:
    """Return the text of a file of at most `limit` bytes."""
    return decode(read_bytes(path, limit))


def read_bytes(path: StrPath, limit: int = MAX_BYTES) -> bytes:
    path = Path(path)
    try:
        with path.open("rb") as file:
            data = b"" if os.fstat(file.fileno()).st_size > limit else file.read(limit + 1) or None
    except OSError as error:
        raise QuadfoldError(f"Cannot read {path}: {_reason(error)}. Check the name.") from error
    if data is None:
        raise QuadfoldError(f"{path.name} is empty. Save it again.")
    if not 0 < len(data) <= limit:
        raise QuadfoldError(f"{path.name} is past the limit of {limit / 2**20:g} MB. Use a smaller file.")
    return data


def decode(data: bytes) -> str:
    """Return `data` as text: UTF-8, UTF-16 or UTF-32 with or without a mark, or else Windows-1252."""
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def parse_json(text: str, what: str) -> Any:
    """Return the value of JSON `text`; `what` names it in an error."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise QuadfoldError(f"{what} is damaged: it is not valid JSON at {place}. Save it again.") from error
    except (RecursionError, ValueError) as error:
        raise QuadfoldError(f"{what} is damaged: it nests too deeply or has an endless number.") from error


def _reason(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file or folder"
    return (error.strerror or str(error)).lower()
