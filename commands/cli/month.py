"""The month's actions that print or write more than a receipt."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from commands.actions.receipt import Receipt
from commands.catalog.bank import BankImport
from commands.catalog.month import Close, Payout, Send
from commands.cli.acting import action_command, perform
from commands.cli.common import say, show, warn
from commands.cli.receipt import show_lines, what_was_done
from commands.cli.treasury import OUTPUT, write_transfers
from ledger.core.errors import LedgerError
from ledger.core.wording import joined
from projections.report.table import Table


def _close(format_: str, **options: Any) -> None:
    """A table for people has the invoices, and CSV or JSON the credit lines."""
    receipt = perform(Close, options | {"with_lines": format_ != "table"})
    shown = replace(receipt, lines=receipt.invoices) if format_ == "table" else receipt
    show_lines(shown, format_, "invoices register")


def _send(format_: str, **options: Any) -> None:
    from commands.output.mailing import FAILED, MAYBE_SENT

    receipt = perform(Send, options)
    assert receipt.lines is not None
    show(receipt.lines, format_)
    warn(receipt.warnings)
    if any(row.result in (FAILED, MAYBE_SENT) for row in receipt.lines):
        raise click.exceptions.Exit(1)


def _bank_import(format_: str, **options: Any) -> None:
    _show_every_line(perform(BankImport, options), format_)


def _payout(output: Path | None, format_: str, **options: Any) -> None:
    from commands.output.documents.transfers import is_workbook

    if output is not None:
        is_workbook(output.suffix)
        if not os.access(output.parent, os.W_OK):
            raise LedgerError(f"{output} cannot be written. Check the folder. Nothing was posted.")
    receipt = perform(Payout, options)
    assert receipt.lines is not None
    # The file comes first, so that it is there even if nothing can be printed.
    try:
        if output is not None:
            write_transfers(receipt.lines, output, dry_run=receipt.dry_run)
    except LedgerError as error:
        raise LedgerError(joined("\n", [error, *what_was_done(receipt)])) from None
    _show_every_line(receipt, format_)


def _show_every_line(receipt: Receipt, format_: str) -> None:
    """However many: no other report lists them."""
    if format_ == "table" and receipt.lines:
        show(receipt.lines)
        say([""])
        receipt = replace(receipt, lines=Table(receipt.lines.row_type, [], ""))
    show_lines(receipt, format_)


close = action_command(Close, _close)
send = action_command(Send, _send)
send.help = f"{send.help} The exit status is then 1."
bank_import = action_command(BankImport, _bank_import)
payout = action_command(Payout, _payout)
payout.params.insert(1, OUTPUT)
