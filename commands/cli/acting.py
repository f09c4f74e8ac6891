"""Making a click command out of an action in the catalog."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

from commands.actions.door import Door
from commands.actions.receipt import Receipt
from commands.catalog.action import Action, Options
from commands.catalog.options import WrongOption
from commands.cli.common import example, format_option, open_ledger
from commands.cli.parameters import parameters_of
from commands.cli.receipt import show_lines, show_receipt

O = TypeVar("O", bound=Options)  # noqa: E741


def action_command(action: type[Action], run: Callable[..., None] | None = None) -> click.Command:
    """`run` replaces the usual one. It gets the options, and `format_` if the action has lines."""

    def perform_and_show(format_: str = "table", **options: Any) -> None:
        receipt = perform(action, options)
        if action.has_lines:
            show_lines(receipt, format_)
        else:
            show_receipt(receipt, list_events=action.lists_events)

    callback = run or perform_and_show
    return click.command(
        action.name,
        params=action_parameters(action),
        help=inspect.getdoc(action),
        epilog=example(*action.examples),
    )(format_option(callback) if action.has_lines else callback)


def action_parameters(action: type[Action]) -> list[click.Parameter]:
    """Every action takes every answer, but its help lists only those that can matter."""
    options = [one for one in action.options() if one.name not in action.internal]
    parameters = parameters_of(options, action.arguments)
    for one in parameters:
        if isinstance(one, click.Option) and one.name in action.idle_answers():
            one.hidden = True
    return parameters


def perform(action: type[Action], options: Mapping[str, Any]) -> Receipt:
    """The receipt is kept, so that it can still be told if the output fails."""
    receipt = Door(open_ledger()).perform(made(action, options))
    click.get_current_context().meta["receipt"] = receipt
    return receipt


def made(declared: type[O], options: Mapping[str, Any]) -> O:
    """Options that do not go together are wrong usage."""
    try:
        return declared.of(options)
    except WrongOption as error:
        raise click.UsageError(str(error), click.get_current_context()) from None
