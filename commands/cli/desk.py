"""`gridledger close`, `pay` and `reverse`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from commands.actions.close import close_month
from commands.actions.post import Receipt
from commands.cli.common import Value, example, format_option, open_ledger, say
from commands.cli.receipt import described, show_lines, show_receipt
from commands.output.tables.text import wrapped
from ledger.core.errors import counted
from ledger.core.money import dollars
from ledger.core.streams import name_of
from ledger.store.entry import Entry
from projections.invoicing.invoices import month_range

_MOST_LISTED = 20

dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Show what would be posted, and post nothing."
)


@click.command(epilog=example("close 2009-01 --dry-run", "close 2009-01 --catch-up"))
@click.argument("month", type=Value("month"))
@click.option("--catch-up", is_flag=True, help="Close every earlier month that is still open too.")
@click.option("--due", type=Value("date"), help="When the invoices are due. Default: in 20 days.")
@dry_run_option
@format_option
def close(month: str, format_: str, **options: Any) -> None:
    """Issue the invoices of MONTH, with any differences on months closed before.

    A month is closed once, after it is over, and what it issued never changes. As CSV or JSON,
    the rows are its credit lines.
    """
    receipt = close_month(open_ledger(), month, with_lines=format_ != "table", **options)
    months = list(dict.fromkeys(name_of(entry.stream) for entry in receipt.entries))
    summary = f"Every month through {month} is closed already."
    if months:
        several = f"{len(months):,} months, " if len(months) > 1 else ""
        summary = (
            f"{'Would close' if receipt.dry_run else 'Closed'} {several}{month_range(months)}: "
            f"{counted(receipt.line_count, 'invoice line')} for credits, "
            f"{dollars(receipt.line_cents):,} in all, on "
            f"{counted(len(receipt.invoices or ()), 'invoice')}."
        )
    shown = replace(receipt, lines=receipt.invoices) if format_ == "table" else receipt
    show_lines(shown, format_, summary, "invoices register")


@click.command(
    epilog=example(
        "pay --date 2009-02-15",
        "pay --date 2009-02-15 --payer A --amount 60000 --id WIRE-5521",
    )
)
@click.option("--date", type=Value("date"), help="The day the cash arrived. Default: today.")
@click.option("--payer", type=Value("name"), help="Only this payer's invoices.")
@click.option("--point-to-point", is_flag=True, help="Only the lines that have no payer.")
@click.option("--payee", type=Value("name"), help="Only the lines to this payee.")
@click.option("--upgrade", type=Value("name"), help="Only this upgrade.")
@click.option("--to", type=Value("month"), help="Only the months through this one.")
@click.option("--amount", type=Value("money"), help="A lump sum from one payer.")
@click.option("--id", type=Value("name"), help="Your reference. Each is posted once.")
@dry_run_option
@format_option
def pay(format_: str, **options: Any) -> None:
    """Record invoiced credits as paid straight from payer to payee, refunds included.

    For cash that comes to the provider, use `bank import` and `payout`.

    A lump sum goes to its payer's oldest months first, pro rata within a month. The same sum
    from the same payer on the same day is posted once, unless it has an --id of its own.
    """
    if options["point_to_point"] and options["payer"]:
        raise click.UsageError("Give either --payer or --point-to-point.")
    if options["amount"] is not None and not (options["payer"] or options["point_to_point"]):
        raise click.UsageError("--amount needs --payer or --point-to-point.")
    if options["amount"] is not None and options["to"]:
        raise click.UsageError("Give either --amount or --to.")
    show_lines(open_ledger().pay(**options), format_)


@click.command(
    epilog=example('reverse PAY-1001 --reason "Wrong payee"', 'reverse 131 --reason "Posted twice"')
)
@click.argument("events", metavar="ID...", nargs=-1, required=True)
@click.option("--reason", required=True, help="Why, for the auditor.")
@dry_run_option
def reverse(events: tuple[str, ...], reason: str, dry_run: bool) -> None:
    """Void events. Each ID is an id, a position, or the reference of a payment made by `pay`.

    An event that others depend on needs its replacement in the same batch: put an EventReversed
    and the new event in a file, and post that.
    """
    ledger = open_ledger()
    receipt = ledger.reverse(*events, reason=reason, dry_run=dry_run)
    log = ledger.view()
    targets = (log.entry(entry.reverses) for entry in receipt.entries[:_MOST_LISTED])
    say(_voided(receipt, list(filter(None, targets))))
    show_receipt(ledger, receipt, list_events=False)


def _voided(receipt: Receipt, targets: list[Entry]) -> Iterator[str]:
    """A mistyped position is another event, so show which were meant."""
    for target in targets:
        verb = "Would reverse" if receipt.dry_run else "Reversed"
        yield f"{verb} the {target.type} at position {target.position}:"
        yield from wrapped(described(target), "  ")
    if len(receipt.entries) > len(targets):
        yield f"And {len(receipt.entries) - len(targets):,} more."
