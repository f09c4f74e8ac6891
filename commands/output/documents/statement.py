"""A party's statement as a document: a summary, then a section for each upgrade."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from commands.catalog.options import read_options
from commands.output.documents import DRAWN, Rendered, format_of, render
from commands.output.documents.account import account_section, movements_name, no_payer
from commands.output.documents.model import (
    Block,
    Cell,
    Chart,
    Document,
    Figure,
    Figures,
    Formula,
    Grid,
    Heading,
    Ref,
    Section,
    sum_of,
)
from commands.output.documents.wording import (
    ALWAYS_SHOWN,
    MOVEMENTS,
    NO_PAYER,
    PROVIDER,
    SUMMARY_LINES,
    status_text,
)
from ledger.core.money import dollars
from ledger.crediting.rules.journal import COLUMNS
from ledger.store.view import LogView
from projections.statements.detail import AccountDetail, StatementDetail, statement_detail
from projections.subledger.unpaid import GrossBalances, Unpaid, gross_balances

_UPGRADE_HEADINGS = [
    Heading("upgrade", "Upgrade", wrap=True),
    Heading("owner", "Paid by", wrap=True),
    Heading("status", "Status"),
    Heading("service_life_ends", "Service life ends"),
    Heading("due_in_full", "Due in full by"),
    Heading("net_rr", "Net RR a year", figures=True),
    Heading("receivable", "Unpaid, to you", figures=True),
    Heading("payable", "Unpaid, from you", figures=True),
    Heading("balance", "Closing balance", figures=True),
]
_HEADLINES = {
    "balance": "Closing balance",
    "receivable": "Unpaid credits to you",
    "payable": "Unpaid credits from you",
    "net_rr": "Net RR a year",
}
_TERMS = (
    "The balance is what you have yet to recover through credits, with interest. A credit changes "
    "it on the day it is paid, not the day it falls due."
)
_NET_RR = "Net RR is your share of the upgrades’ annual revenue requirement after network credits."


def render_statement(log: LogView, extension: str, **options: Any) -> Rendered:
    """`options` are `party`, and any of `from_`, `to`, `as_of` and `upgrade`. They may be text."""
    extension = format_of(extension)
    detail = statement_detail(log, extension in DRAWN, **read_options(statement_detail, options))
    return render(statement_document(detail), extension)


def statement_document(detail: StatementDetail) -> Document:
    made = detail.statement
    sections = [
        account_section(account, made.first, made.last, owing)
        for account, owing in zip(detail.accounts, _owing(detail), strict=True)
    ]
    summary = Section("", list(_summary(detail, by_payer=True)), "Summary")
    return _document(detail, "Revenue credit statement", [summary, *sections])


def summary_document(detail: StatementDetail) -> Document:
    """For a PDF. It has one row for each upgrade, however many parties pay."""
    summary = Section("", list(_summary(detail, by_payer=False)), "Summary")
    return _document(detail, "Summary of a revenue credit statement", [summary])


def _document(detail: StatementDetail, title: str, sections: list[Section]) -> Document:
    made = detail.statement
    scope = f" · upgrade {detail.only_upgrade} only" if detail.only_upgrade else ""
    issuer = f" · Issued by {made.issuer.name}" if made.issuer else ""
    under = {"LGIA 11.4.1" if one.is_advance else "Attachment Z2" for one in detail.accounts}
    tariffs = " and ".join(sorted(under)) or "Attachment Z2"
    return Document(
        title=title,
        subject=made.party,
        subtitle=f"{made.first} to {made.last} · {tariffs} · US dollars{scope}{issuer}",
        sections=sections,
        foot=[f"Interest: {made.convention}.", f"Log position {made.position}, hash {made.hash}"],
    )


def _summary(detail: StatementDetail, *, by_payer: bool) -> Iterator[Block]:
    made = detail.statement
    if not detail.accounts:
        yield f"There is no balance, movement or unpaid credit through {made.last}."
        if made.unpaid and by_payer:
            yield _who_owes(made.party, made.unpaid, {})
        return
    upgrades = _by_upgrade(detail)
    totals = dict(zip((h.key for h in upgrades.headings), upgrades.total or (), strict=True))
    figures = [
        Figure(key, label, totals[key]) for key, label in _HEADLINES.items() if key in totals
    ]
    owing = gross_balances(made.unpaid or (), made.party)
    roll_ins = [
        Figure("roll_in_unpaid", "Unpaid roll-in to you", owing.roll_in_to_it),
        Figure("roll_in_payable", "Unpaid roll-in from you", owing.roll_in_from_it),
    ]
    figures[3:3] = (figure for figure in roll_ins if figure.value)
    yield Figures(figures)
    yield _how_it_moved(detail)
    yield from made.remarks
    points = detail.history
    # A period that is the whole history needs no mark.
    has_past = any(balance for date, balance in points if date < made.first)
    yield Chart("Balance over time", points, made.first if has_past else None)
    yield upgrades
    if made.unpaid and by_payer:
        no_payers = {one.statement.closing.upgrade: no_payer(one) for one in detail.accounts}
        yield _who_owes(made.party, made.unpaid, no_payers)
    yield f"{_TERMS} {_NET_RR}" if "net_rr" in totals else _TERMS


def _how_it_moved(detail: StatementDetail) -> Grid:
    made, accounts = detail.statement, detail.accounts
    openings = [Ref(movements_name(account), "balance", 0) for account in accounts]
    opening = _formula(made.opening_balance, ["{}"] * len(openings), openings)
    rows: list[list[Cell]] = [["Opening balance", opening]]
    for column, label in SUMMARY_LINES.items():
        lines = [
            (account, line)
            for account in accounts
            for line in account.statement.movements
            if COLUMNS[line.kind] == column
        ]
        if not lines and column not in ALWAYS_SHOWN:
            continue
        amount = sum((line.amount for _, line in lines if line.amount), dollars(0))
        terms, refs = [], []
        sizes = {(movements_name(a), line.kind): len(a.statement.movements) for a, line in lines}
        for (grid, kind), size in sizes.items():
            terms.append(f'SUMIF({{}},"{MOVEMENTS[kind]}",{{}})')
            refs += [Ref(grid, "movement", 1, size), Ref(grid, "amount", 1, size)]
        rows.append([label, _formula(amount, terms, refs)])
    headings = [Heading("item", "Item", wrap=True), Heading("amount", "Amount", figures=True)]
    closing = ["Closing balance", sum_of(made.closing_balance, "summary", "amount", len(rows))]
    return Grid("How the balance moved", headings, rows, closing, name="summary")


def _formula(value: Decimal, terms: list[str], refs: list[Ref]) -> Cell:
    return Formula(value, f"ROUND({'+'.join(terms)},2)", refs) if terms else value


def _who_owes(party: str, unpaid: list[Unpaid], no_payers: Mapping[str, str]) -> Grid:
    """`no_payers` says who pays a credit that has no payer, on each upgrade."""
    headings = [
        Heading("upgrade", "Upgrade"),
        Heading("payer", "Owed by", wrap=True),
        Heading("payee", "Owed to", wrap=True),
        Heading("unpaid", "Unpaid", figures=True),
        Heading("overpaid", "Overpaid", figures=True),
        Heading("roll_in_unpaid", "Roll-in unpaid", figures=True),
    ]
    rows: list[list[Cell]] = []
    for upgrade, payer, payee, *amounts in sorted(unpaid, key=lambda row: row.payee != party):
        unnamed = no_payers.get(upgrade, NO_PAYER)
        if unnamed == NO_PAYER and not any(amounts[:2]):
            unnamed = PROVIDER
        rows.append([upgrade, payer or unnamed, payee, *amounts])
    shown = [at for at in range(len(headings)) if at <= 3 or any(row[at] for row in rows)]
    note = "A credit stays here until it is paid, even if its payer has paid its own invoice."
    note = note if any(row.payer for row in unpaid) else ""
    cells = [[row[at] for at in shown] for row in rows]
    return Grid("Who owes the unpaid credits", [headings[at] for at in shown], cells, None, note)


def _owing(detail: StatementDetail) -> list[GrossBalances]:
    """On each of its upgrades in turn."""
    made, unpaid = detail.statement, defaultdict(list)
    for row in made.unpaid or ():
        unpaid[row.upgrade].append(row)
    upgrades = (account.statement.closing.upgrade for account in detail.accounts)
    return [gross_balances(unpaid[upgrade], made.party) for upgrade in upgrades]


def _by_upgrade(detail: StatementDetail) -> Grid:
    """A column that applies to none of the upgrades is left out."""
    rows = [*map(_upgrade_row, detail.accounts, _owing(detail))]
    headings = [h for h in _UPGRADE_HEADINGS if any(row[h.key] is not None for row in rows)]
    total: list[Cell] = ["Total"]
    for key in (heading.key for heading in headings[1:]):
        amounts = [row[key] for row in rows if isinstance(row[key], Decimal)]
        summed = sum_of(sum(amounts, dollars(0)), "upgrades", key, len(rows))
        total.append(summed if amounts else None)
    for account, row in zip(detail.accounts, rows, strict=True):
        last_row = Ref(movements_name(account), "balance", len(account.statement.movements) + 1)
        row["balance"] = Formula(row["balance"], "{}", [last_row])
    cells: list[list[Cell]] = [[row[heading.key] for heading in headings] for row in rows]
    return Grid("By upgrade", headings, cells, total, name="upgrades")


def _upgrade_row(account: AccountDetail, owing: GrossBalances) -> dict[str, Any]:
    closing = account.statement.closing
    return {
        "upgrade": closing.upgrade,
        "owner": account.owner if account.repayment else None,
        "status": status_text(closing.status),
        "service_life_ends": None if account.is_advance else account.life_ends,
        "due_in_full": account.life_ends if account.is_advance else None,
        "net_rr": None if account.repayment else account.net_rr,
        "receivable": owing.receivable,
        "payable": owing.payable,
        "balance": closing.balance,
    }
