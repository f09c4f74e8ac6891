"""Telling the desk what a posting did."""

from collections.abc import Iterator
from itertools import groupby

import click

from commands.actions.receipt import Receipt
from commands.cli.common import open_ledger, say, show, warn
from commands.output.tables.columns import shown
from commands.output.tables.text import wrapped
from ledger.core.errors import counted
from ledger.interest.opening import opening_events
from ledger.posting.changes import Skipped
from ledger.store.entry import Entry
from ledger.subledger.events.cash import PayoutMade
from projections.report.table import Column

_MOST_LISTED = 20
_MOST_LINES = 200


def creation_notice(label: str) -> str:
    rates = opening_events()
    return (
        f"Created the ledger {label}, with FERC interest rates from {rates[0].quarter} to "
        f"{rates[-1].quarter} (derived)."
    )


def described(entry: Entry) -> str:
    """An event's fields as `log` shows them, cut short."""
    text = shown("", entry.data, Column())
    return text if len(text) <= 300 else f"{text[:297]}..."


def show_receipt(receipt: Receipt, *, list_events: bool = True) -> None:
    if receipt.created:
        say([creation_notice(open_ledger().database.address.label)])
    say(line for note in receipt.notes for line in wrapped(note))
    say(_posted(receipt))
    say(_listed(receipt) if receipt.dry_run and list_events else ())
    say(_skipped(receipt.skipped))
    for table in (receipt.instalments, receipt.totals, receipt.moves):
        if table is not None:
            say([""])
            show(table)
    warn(receipt.warnings)


def show_lines(receipt: Receipt, format_: str, listed_by: str = "log") -> None:
    """A receipt with `lines`. For CSV and JSON, all else goes to standard error.

    Too many lines are left to the command `listed_by`.
    """
    lines = receipt.lines
    assert lines is not None
    told = [line for note in (*receipt.notes, receipt.summary) for line in wrapped(note)]
    told += [*_posted(receipt), *_skipped(receipt.skipped)]
    if format_ != "table":
        show(lines, format_)
        click.echo("\n".join(told), err=True)
    else:
        if len(lines) > _MOST_LINES and not receipt.dry_run:
            say([f"{lines.title}: {len(lines):,} lines. `gridledger {listed_by}` lists them."])
        elif lines:
            show(lines)
            say([""])
        say(told)
        if receipt.moves:
            say([""])
            show(receipt.moves)
    warn(receipt.warnings)


def what_was_done(receipt: Receipt) -> Iterator[str]:
    """For a command that posted, and then could not give its results."""
    if receipt.entries and not receipt.dry_run:
        yield from _posted(receipt)
        types = {entry.type for entry in receipt.entries}
        if PayoutMade.type_name in types:
            again = f"gridledger payouts --reference {receipt.reference} --output FILE"
            yield f"{receipt.reference} is posted. `{again}` writes its file for treasury."
        elif receipt.invoices is not None:
            yield "The close is posted. `gridledger invoices register` lists its invoices."


def _posted(receipt: Receipt) -> Iterator[str]:
    if receipt.dry_run:
        yield "Dry run: nothing is posted."
    yield from wrapped(receipt.outcome)


def _listed(receipt: Receipt) -> Iterator[str]:
    entries = receipt.entries
    for entry in entries[:_MOST_LISTED]:
        yield from wrapped(f"{entry.source}: {entry.type} {described(entry)}", "  ")
    if len(entries) > _MOST_LISTED:
        yield f"  and {len(entries) - _MOST_LISTED:,} more."


def _skipped(skipped: list[Skipped]) -> Iterator[str]:
    """Neighbouring lines of one file are told as one run."""
    if not skipped:
        return
    yield f"Skipped {counted(len(skipped), 'event')} already posted:"
    # A tracker's row gives several events, and is listed once.
    rows = {row.source: row for row in reversed(skipped)}.values()
    numbered = enumerate(sorted(rows, key=lambda row: (row.source.file, row.source.sheet, row)))
    runs = [
        [row for _, row in run]
        for _, run in groupby(
            numbered, lambda n: (n[1].source._replace(line=n[1].source.line - n[0]), n[1].reversed)
        )
    ]
    for first, *rest in runs[:_MOST_LISTED]:
        lines = f" to {rest[-1].source.line}" if rest else ""
        at = f"{'from' if rest else 'at'} position {first.position}"
        void = (
            ", since reversed; to post it again, type it in with a new id" if first.reversed else ""
        )
        yield f"  {first.source}{lines} ({at}{void})"
    if len(runs) > _MOST_LISTED:
        yield f"  and {sum(map(len, runs[_MOST_LISTED:])):,} more."
