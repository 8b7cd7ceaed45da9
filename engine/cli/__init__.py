"""The `quadfold` command."""

from __future__ import annotations

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from ..base.errors import QuadfoldError
from .build import build
from .check import check
from .compose import compose
from .fit import fit
from .listing import list_presets
from .reshape import reshape

_app = typer.Typer(
    help="Rigid origami from flat quad panels: solve a pattern, fold it exactly, and export it to build.",
    epilog="Start with: quadfold list, then quadfold build miura -o miura.obj",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_app.command("list")(list_presets)
_app.command()(build)
_app.command()(check)
_app.command()(fit)
_app.command()(reshape)
_app.command()(compose)


@_app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    if show_version:
        print(f"quadfold {version('quadfold')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def main(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. A refusal is one message on stderr."""
    for stream in (sys.stdout, sys.stderr):
        # Degree signs and Greek letters must not crash a console that cannot show them.
        getattr(stream, "reconfigure", lambda errors: None)(errors="replace")
    try:
        return _app(arguments, prog_name="quadfold", standalone_mode=False) or 0
    except QuadfoldError as error:
        return _refuse(str(error), 1)
    except MemoryError:
        return _refuse("This machine ran out of memory. Ask for fewer units or frames.", 1)
    except typer.Abort:
        return _refuse("Stopped.", 130)
    except Exception as error:
        # Typer does not export the base class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        return _refuse(f"{error.format_message().rstrip('.')}. See quadfold --help.", 2)


def _refuse(message: str, status: int) -> int:
    print(f"quadfold: {message}", file=sys.stderr)
    return status
