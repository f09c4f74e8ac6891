"""Refusing an option that takes one value, and is given two."""

from copy import copy

import click


def refuse_repeats(command: click.Command, args: list[str], context: click.Context | None) -> None:
    """Click would keep the last of an option's values, and drop the others without a word."""
    singles = [one for one in command.params if isinstance(one, click.Option) and not one.multiple]
    collecting = copy(command)
    collecting.params = list(map(copy, command.params))
    for one in collecting.params:
        one.multiple = isinstance(one, click.Option)
    lenient = click.Context(
        collecting,
        parent=context,
        resilient_parsing=True,
        allow_interspersed_args=not isinstance(command, click.Group),
    )
    given, _, _ = collecting.make_parser(lenient).parse_args(list(args))
    for one in singles:
        if len(set(given.get(one.name or "") or ())) > 1:
            raise click.UsageError(f"{one.opts[0]} is given more than once. Keep the one you mean.")
