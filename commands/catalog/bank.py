"""The bank's statement: recording it, explaining its lines, and proving the ledger against it."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from decimal import Decimal
from typing import Annotated, Literal

from commands.catalog import Command, Report, link
from commands.catalog.action import API, COMMAND_LINE, Action, TableReading, Text
from commands.catalog.topics import CASH
from commands.catalog.values import File
from ledger.core.wording import Message, Option
from ledger.events.fields import Kind

_Shares = Annotated[Mapping[str, Decimal | None], Kind("shares")]
_PAYMENTS = None, "receipt", "payout", "return"


class BankImport(
    Action, TableReading, name="bank import", handler="commands.actions.bank:import_bank"
):
    """Record a bank's statement, from BAI2, camt.053, CSV or a workbook.

    Each line is recorded once, however many reports show it. It is explained if only one
    explanation fits, and else stays in suspense. The rows are the report's credits.
    """

    title = "Record the bank’s report {path}"
    examples = (
        "bank import february.bai2",
        'bank import february.csv --match "ALDER ELEC=Alder Coop" --remember',
    )
    front_ends = COMMAND_LINE, API
    arguments = ("path",)
    # A receipt moves no balance until it is paid out.
    has_lines, moves_balances = True, False
    line_type = "projections.bank.recording:Credit"

    path: Annotated[File, Kind("file"), "The bank's report."]
    account: Annotated[
        tuple[str, ...], Kind("accounts"), "Record only this account, or name a file's account."
    ] = ()
    match: Annotated[
        Mapping[str, str],
        Kind("matches"),
        "Give this party the credits with these words, or on this line.",
    ] = field(default_factory=dict)
    remember: Annotated[bool, "Keep the words that were matched as the party's alias."] = False
    layout: Annotated[Text, "Read by this saved layout."] = None
    save_layout: Annotated[Text, "The name under which to keep how its table is read."] = None


class BankMatch(Action, name="bank match", handler="commands.actions.bank:match"):
    """Say what a line of the bank's statement is, or change that.

    What its earlier match posted is reversed. The line "opening" is the opening difference.
    """

    heading, title = "Explain a bank line", "Match the bank line {line}"
    examples = (
        'bank match L7 --party "Alder Coop=30000" --party "Birch City=10000"',
        "bank match L8 --kind fee",
        "bank match L7 --undo",
    )
    arguments = ("line",)
    has_lines, moves_balances = True, False
    line_type = "projections.bank.lines:BankLine"

    line: Annotated[str, "The line's id, such as L7."]
    party: Annotated[_Shares, "A party and its part. With no amount, it has the whole line."] = (
        field(default_factory=dict)
    )
    invoice: Annotated[_Shares, "An invoice's number, and the part that pays it."] = field(
        default_factory=dict
    )
    kind: Annotated[
        Literal["receipt", "payout", "return", "fee", "interest", "transfer", "other"] | None,
        "What the line is. The last four are the provider's own money.",
    ] = None
    payment: Annotated[
        tuple[str, ...], Kind("payments"), "A payment that the line confirms, or that came back."
    ] = ()
    suggested: Annotated[bool, "Take the ledger's suggestion."] = False
    undo: Annotated[bool, "Put the line back in suspense."] = False
    remember: Annotated[bool, "Keep its payer's name as the party's alias."] = False
    reason: Annotated[Text, "Why an earlier match is changed."] = None

    def conflicts(self) -> Iterator[str]:
        has_shares = bool(self.party or self.invoice)
        ways = [has_shares, bool(self.payment), self.suggested, self.undo]
        ways.append(self.kind not in _PAYMENTS or bool(self.kind and self.undo))
        if sum(ways) > 1 or not (any(ways) or self.kind):
            options = map(Option, ("party", "payment", "kind", "suggested", "undo"))
            yield Message("Say what the line is with one of {}, {}, {}, {} and {}.", *options)


class BankForget(Action, name="bank forget", handler="commands.actions.bank:forget"):
    """Forget a name that was remembered for a party. The lines that it matched stay matched."""

    heading, title = "Forget a remembered name", "Forget the name {alias}"
    examples = ('bank forget "MUNICIPAL UTILITIES"',)
    arguments = ("alias",)
    moves_balances = False

    alias: Annotated[str, Kind("text"), "The name, as the bank writes it."]
    reason: Annotated[Text, "Why, for the auditor."] = "The name is not that party's"


ENTRIES = [
    BankImport,
    BankMatch,
    BankForget,
    Command("bank import", "commands.cli.month:bank_import"),
    Report(
        "bank lines",
        "projections.bank.lines:bank_lines",
        "--unexplained",
        title="The bank’s lines",
        topic=CASH,
        links={"amount": link("explain bank-line", "line")},
        is_live=True,
    ),
    Report(
        "bank reconcile",
        "projections.bank.reconciliation:reconcile",
        "--as-of 2009-02-28",
        title="Bank reconciliation",
        topic=CASH,
        links={"ledger_balance": link("explain bank"), "in_transit": link("explain bank")},
        is_live=True,
    ),
    Report("explain bank", "projections.bank.explanation:explain_bank", "--as-of 2009-02-28"),
    Report(
        "explain bank-line",
        "projections.bank.explanation:explain_bank_line",
        "--line L1",
        is_live=True,
    ),
]
