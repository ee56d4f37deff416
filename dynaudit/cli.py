"""The `dynaudit` command."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from dynaudit.symbolic.errors import InputError
from dynaudit.terminal import printable

COMMANDS = (
    "check",
    "papers",
    "analyze",
    "continue",
    "new",
    "report",
    "verify",
    "schema",
    "show",
    "simulate",
    "sweep",
    "crosscheck",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in COMMANDS:
    _module = "continuation" if _name == "continue" else _name  # a keyword cannot name a module
    app.command(_name)(import_module(f"dynaudit.commands.{_module}").command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from dynaudit import __version__

        typer.echo(f"dynaudit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Prove or refute the claims in published analyses of dynamical models."""


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Greek title must not stop an ASCII terminal
    try:
        app(arguments, prog_name="dynaudit")
    except InputError as error:
        typer.echo(printable(f"error: {error}"), err=True)
        sys.exit(2)
