"""`schedra generate`: a generator's parameters become the flags of its command."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import typer

from schedra.cli.output import require_writable, write_file
from schedra.cli.terminal.help import Command
from schedra.cli.terminal.streams import emit, printable
from schedra.errors import InputError, suggestion
from schedra.registry.hookspecs import Generator
from schedra.registry.plugins import Registry, blaming

METAVARS: dict[object, str] = {int: "N", float: "X", str: "TEXT", Path: "FILE", bool: ""}
RESERVED = ("output", "plugin", "help")
EPILOG = "The file goes to standard output, or with -o/--output FILE, to that file."


def listing(registry: Registry) -> str:
    width = max(map(len, registry.generators), default=0)
    lines = [f"  {name:{width}}  {generator.summary}" for name, generator in registry.generators.items()]
    return "".join(f"{printable(line)}\n" for line in ["Generators:", *lines])


def generate_file(words: Sequence[str], outputs: Sequence[Path], registry: Registry) -> int:
    """`words` are a generator's name and its flags."""
    if not words or words[0].startswith("-"):
        raise InputError(f"generate needs the name of a generator first: {suggestion('', registry.generators)}")
    name, *arguments = words
    if name not in registry.generators:
        raise InputError(f"unknown generator {name!r}: {suggestion(name, registry.generators)}")
    generator, plugin = registry.generators[name], registry.providers[Generator, name]

    def run(**values: Any) -> int:
        for output in outputs:
            require_writable(output, [value for value in values.values() if isinstance(value, Path)])
        with blaming(plugin, f"failed to generate {name}"):
            text: object = generator.write(**values)
            if not isinstance(text, str):
                raise TypeError(f"write must return text, not {type(text).__name__}")
        for output in outputs:
            write_file(output, text)
        if not outputs:
            emit(text)
        return 0

    with blaming(plugin, f"cannot offer the generator {name}"):
        parameters = inspect.signature(generator.write, eval_str=True).parameters.values()
        flags = list(map(_flag, parameters))
    vars(run)["__signature__"] = inspect.Signature(flags)
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    description = "\n\n".join(filter(None, [f"{generator.summary.rstrip('.')}.", generator.write.__doc__]))
    app.command(cls=Command, help=description, epilog=EPILOG)(run)
    command = typer.main.get_command(app)
    return int(command.main(arguments, prog_name=f"schedra generate {name}", standalone_mode=False))


def _flag(parameter: inspect.Parameter) -> inspect.Parameter:
    """`max_setup: Annotated[int, "The help."] = 60` gives `--max-setup N`."""
    name, kind, notes = parameter.name, parameter.annotation, []
    if parameter.default is parameter.empty or parameter.kind is parameter.POSITIONAL_ONLY:
        raise TypeError(f"{name} must be a keyword parameter with a default")
    if name in RESERVED:
        raise TypeError(f"no parameter may be called {name}, since the command has that flag")
    if get_origin(kind) is Annotated:
        kind, *notes = get_args(kind)
    kinds = [arg for arg in get_args(kind) if arg is not NoneType] if get_origin(kind) in (Union, UnionType) else [kind]
    if len(kinds) != 1 or kinds[0] not in METAVARS:
        raise TypeError(f"{name} must be annotated as int, float, str, bool or Path, with or without None")
    flag = name.replace("_", "-")
    spelling = f"--{flag}/--no-{flag}" if kinds[0] is bool and parameter.default else f"--{flag}"
    option = typer.Option(
        parameter.default,
        spelling,
        metavar=METAVARS[kinds[0]],
        help=next((note for note in notes if isinstance(note, str)), None),
    )
    return parameter.replace(kind=parameter.KEYWORD_ONLY, default=option, annotation=kind)
