"""Write several files that belong together: all of them, or none."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import QuadfoldError
from .files import unwritable


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Give a stand-in for `path` in a scratch folder. On success, all in that folder moves beside `path`."""
    try:
        with tempfile.TemporaryDirectory(prefix=".quadfold-", dir=path.parent) as scratch:
            yield Path(scratch, path.name)
            drafts = (draft for draft in Path(scratch).rglob("*") if draft.is_file())
            moves = {draft: path.parent / draft.relative_to(scratch) for draft in drafts}
            for target in moves.values():
                if target.exists() and not target.is_file():
                    raise QuadfoldError(f"Cannot write {target}: it is not a file. Choose another name.")
                target.parent.mkdir(parents=True, exist_ok=True)
            for draft, target in moves.items():
                draft.replace(target)
    except OSError as error:
        raise unwritable(path, error) from error


def numbered(path: Path, number: int, digits: int) -> Path:
    """Return `path` with a number before its extension, as in fold-0012.obj."""
    return path.with_name(f"{path.stem}-{number:0{digits}}{path.suffix}")


def write_numbered(path: Path, contents: Iterable[bytes], digits: int) -> tuple[Path, ...]:
    """Write each of `contents` to a file of its own, numbered from 1, and return their paths."""
    paths = []
    with staged(path) as draft:
        for number, data in enumerate(contents, 1):
            numbered(draft, number, digits).write_bytes(data)
            paths.append(numbered(path, number, digits))
    return tuple(paths)


def leftover_notes(path: Path, last: int, digits: int) -> tuple[str, ...]:
    """Warn of an older and longer series, whose tail would pass for part of this one."""
    stale = numbered(path, last + 1, digits)
    return (f"{stale.name} and any after it are from an earlier export.",) if stale.exists() else ()
