"""Making click's parameters from declared options."""

from collections.abc import Collection, Iterable
from typing import Any

import click

from commands.catalog.options import OptionSpec
from commands.catalog.values import READERS, REPEATED
from commands.cli.common import Value
from ledger.events.fields import Invalid

_METAVARS = {"file": "FILE", "files": "FILES...", "path": "PATH", "references": "ID..."}


def parameters_of(
    options: Iterable[OptionSpec], arguments: Collection[str] = ()
) -> list[click.Parameter]:
    return [_argument(one) if one.name in arguments else _option(one) for one in options]


def _argument(option: OptionSpec) -> click.Argument:
    several = option.kind in ("files", "references")
    return click.Argument(
        [option.name],
        type=None if several else Value(option.kind),
        nargs=-1 if several else 1,
        required=option.required,
        metavar=_METAVARS.get(option.kind) if option.name != "model" else None,
    )


def _option(option: OptionSpec) -> click.Option:
    names, text = [f"--{option.label}", option.name], option.help
    if option.kind == "flag":
        return click.Option(names, is_flag=True, help=text)
    if option.kind not in REPEATED:
        kind = click.Choice(option.choices) if option.choices else Value(option.kind)
        metavar = _METAVARS.get(option.kind)
        return click.Option(names, type=kind, required=option.required, help=text, metavar=metavar)

    def read(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> Any:
        try:
            return READERS[option.kind](given) if given else None
        except Invalid as error:
            raise click.BadParameter(str(error)) from None

    return click.Option(
        names,
        multiple=True,
        required=option.required,
        metavar=REPEATED[option.kind],
        callback=read,
        help=f"{text} May be repeated.",
    )
