"""The actions of the settlement desk's month, in their order."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from commands.catalog import Command
from commands.catalog.action import Action, Text
from ledger.core.wording import Message, Option
from ledger.events.batch import CLOSE, PAY, PAYOUT
from ledger.events.fields import Kind

_Month = Annotated[str, Kind("month")]
_PAYER, _POINT_TO_POINT, _AMOUNT = Option("payer"), Option("point-to-point"), Option("amount")


class Review(Action, name="review", handler="commands.actions.month:review"):
    """See which credits differ from the month before, and record that they were looked over.

    Whatever is posted later makes the review stale.
    """

    heading, title = "Review a month’s changes", "Review the changes of {month}"
    examples = ("review 2009-01 --dry-run",)
    arguments = ("month",)
    has_lines, moves_balances = True, False

    month: _Month


class Close(Action, name=CLOSE, handler="commands.actions.close:close_month"):
    """Issue a month's invoices, with any differences on months closed before.

    A month is closed once, after it is over, and what it issued never changes. The receipt's
    rows are its credit lines.
    """

    heading, title = "Close a month", "Close {month}"
    examples = "close 2009-01 --dry-run", "close 2009-01 --catch-up"
    arguments = ("month",)
    internal = ("with_lines",)
    has_lines, moves_balances = True, False

    month: _Month
    due: Annotated[dt.date | None, "When the invoices are due. Default: in 20 days."] = None
    catch_up: Annotated[bool, "Close every earlier month that is still open too."] = False
    ask_again: Annotated[bool, "Ask again about the charges that earlier closes left out."] = False
    # A catch-up can have a million lines, which a table for people does not show.
    with_lines: bool = True


class Send(Action, name="send", handler="commands.actions.send:send"):
    """Mail each party its invoice and its statement for a month.

    Each message is claimed and then recorded, so a second run sends only the rest. A message that
    fails, or may have been sent, is a row's result.
    """

    heading, title = "Send invoices", "Send the invoices of {month}"
    examples = "send --month 2009-01", "send --month 2009-01 --smtp smtp://desk@mail.example"
    local = "outbox", "smtp"
    has_lines, moves_balances = True, False

    month: Annotated[_Month, "A month that is closed."]
    party: Annotated[str | None, "Only this party."] = None
    again: Annotated[bool, "Also those that were sent before, or may have been."] = False
    outbox: Annotated[
        str | None, Kind("path"), "The folder to write .eml files to. Default: outbox."
    ] = None
    smtp: Annotated[
        Text,
        "Send through smtp://USER@HOST:PORT or smtps://, always over TLS. The password is taken "
        "from $GRIDLEDGER_SMTP_PASSWORD. The manual has the settings for OAuth 2.",
    ] = None

    def conflicts(self) -> Iterator[str]:
        if self.outbox and self.smtp:
            yield Message("Give either {} or {}.", Option("outbox"), Option("smtp"))


class Payout(Action, name=PAYOUT, handler="commands.actions.month:payout"):
    """Pay each invoiced line as far as it is funded, and list the one sum to send each party.

    A party's lines are funded by its receipts and by what it is paid in the same payout.
    """

    heading, title = "Pay out", "Pay out on {day}"
    examples = "payout --date 2009-02-24 --dry-run", "payout --output wires.xlsx"
    has_lines = True

    date: Annotated[dt.date | None, "The day that the cash goes out. Default: today."] = None


class Pay(Action, name=PAY, handler="commands.actions.month:pay"):
    """Record invoiced credits as paid straight from payer to payee, refunds included.

    Cash that comes to the provider is recorded by a bank import, and then paid out.

    A lump sum goes to its payer's oldest months first, pro rata within a month. The same sum
    from the same payer on the same day is posted once, unless it has an id of its own.
    """

    heading, title = "Record direct payments", "Record direct payments on {day}"
    examples = (
        "pay --date 2009-02-15",
        "pay --date 2009-02-15 --payer A --amount 60000 --id WIRE-5521",
    )
    has_lines = True

    date: Annotated[dt.date | None, "The day the cash arrived. Default: today."] = None
    payer: Annotated[str | None, "Only this payer's invoices."] = None
    payee: Annotated[str | None, "Only the lines to this payee."] = None
    upgrade: Annotated[str | None, "Only this upgrade."] = None
    to: Annotated[str | None, Kind("month"), "Only the months through this one."] = None
    amount: Annotated[Decimal | None, Kind("money"), "A lump sum from one payer."] = None
    id: Annotated[str | None, "Your reference. Each is posted once."] = None
    point_to_point: Annotated[bool, "Only the lines that have no payer."] = False

    def conflicts(self) -> Iterator[str]:
        if self.point_to_point and self.payer:
            yield Message("Give either {} or {}.", _PAYER, _POINT_TO_POINT)
        if self.amount is not None and not (self.payer or self.point_to_point):
            told = "A lump sum comes from one payer, so {} needs {} or {}."
            yield Message(told, _AMOUNT, _PAYER, _POINT_TO_POINT)
        if self.amount is not None and self.to:
            told = "A lump sum goes to the oldest months. Give either {} or {}."
            yield Message(told, _AMOUNT, Option("to"))


ENTRIES = [
    Review,
    Close,
    Send,
    Payout,
    Pay,
    Command("close", "commands.cli.month:close"),
    Command("send", "commands.cli.month:send"),
    Command("payout", "commands.cli.month:payout"),
]
