"""`gridledger aging` and `resettlement`, each with a flag for its other reports."""

from typing import Any

import click

from commands.catalog import report_named
from commands.cli.common import open_ledger, show
from commands.cli.reporting import report_command

_FLAGS = {
    "by_party": "One row for each party.",
    "by_invoice": "One row for each unpaid invoice, aged from its due date.",
}


def _command(name: str, *flags: str) -> click.Command:
    def run(format_: str, **options: Any) -> None:
        chosen = [flag.replace("_", "-") for flag in flags if options.pop(flag)]
        if chosen[1:]:
            raise click.UsageError("Give either --by-party or --by-invoice.")
        for option in ("upgrade", "owner") if chosen == ["by-invoice"] else ():
            if options.pop(option):
                raise click.UsageError(f"An invoice is for all upgrades, so leave out --{option}.")
        show(open_ledger().report(" ".join([name, *chosen]), **options), format_)

    command = report_command(report_named(name), run)
    for flag in flags:
        option = f"--{flag.replace('_', '-')}"
        command.params.append(click.Option([option], is_flag=True, help=_FLAGS[flag]))
    return command


aging = _command("aging", "by_party", "by_invoice")
resettlement = _command("resettlement", "by_party")
