"""What a program can see of the engine and of the command, in a form that two releases can compare."""

import inspect

import typer

import quadfold
from quadfold import cli


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return [str(each.replace(annotation=each.empty)) + f" ({each.kind.name})" for each in parameters]


def public_names():
    """Return lists that may grow at their ends: arguments by function, and members by class or command."""
    arguments, members = {}, {}
    for name in quadfold.__all__:
        item = getattr(quadfold, name)
        if not inspect.isclass(item):
            arguments[name] = _arguments(item)
            continue
        found = {*dir(item), *getattr(item, "__dataclass_fields__", ())} - set(dir(Exception))
        members[name] = sorted(member for member in found if not member.startswith("_"))
    for name, command in typer.main.get_command(cli._app).commands.items():
        members[f"quadfold {name}"] = sorted(flag for each in command.params for flag in each.opts)
    return {"arguments": arguments, "members": members}
