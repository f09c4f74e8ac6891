"""One upgrade's section of a statement: the movements, and the interest worksheet.

The two refer to each other as the ledger does. A worksheet row takes its balance from the last
movement before its first day, and a quarter's interest goes back into the movements.
"""

import datetime as dt
from bisect import bisect_left
from decimal import Decimal

from commands.output.documents.model import (
    Block,
    Cell,
    Formula,
    Grid,
    Heading,
    Ref,
    Section,
    sum_of,
)
from commands.output.documents.wording import MOVEMENTS, NO_PAYER, PROVIDER, status_text
from ledger.core.days import date_of, month_of
from ledger.core.money import dollars, to_places
from ledger.crediting.rules.account import Earning
from ledger.interest.rules.rates import MONTHLY_FACTORS
from projections.statements.detail import AccountDetail, QuarterInterest
from projections.subledger.unpaid import GrossBalances

_MOVEMENT_HEADINGS = [
    Heading("date", "Date"),
    Heading("movement", "Movement"),
    Heading("counterparty", "Counterparty", wrap=True),
    Heading("position", "Event", figures=True),
    Heading("amount", "Amount", figures=True),
    Heading("balance", "Balance", figures=True),
]
_WORKSHEET_HEADINGS = [
    Heading("quarter", "Quarter"),
    Heading("from", "From"),
    Heading("to", "To"),
    Heading("balance", "Balance", figures=True),
    Heading("days", "Days", figures=True),
    Heading("out_of", "Out of", figures=True),
    Heading("rate_percent", "Annual rate", figures=True, percent=True),
    Heading("factor", "Factor", figures=True),
    Heading("earned", "Earned", figures=True),
    Heading("interest", "Interest", figures=True),
]
# The inner rounding keeps a spreadsheet's binary arithmetic from missing an exact half.
_TO_THE_CENT = "ROUND(ROUND({},9),2)"
_FACTOR = "ROUND(ROUND({}*{}/365,12),4)"


def movements_name(account: AccountDetail) -> str:
    return f"movements/{account.statement.closing.upgrade}"


def account_section(
    account: AccountDetail, first: dt.date, last: dt.date, owing: GrossBalances
) -> Section:
    closing, worksheet = account.statement.closing, _Worksheet(account)
    since = f" since {account.compensated_on}" if account.compensated_on else ""
    blocks: list[Block] = [
        f"Status: {status_text(closing.status).lower()}{since}. {_ending(account, last)}"
        + _unpaid(owing),
        _movements(account, worksheet.interest_cells, first, last),
        worksheet.grid() if account.quarters else "No balance earned interest in this period.",
    ]
    return Section(f"Upgrade {closing.upgrade}", blocks, closing.upgrade)


def no_payer(account: AccountDetail) -> str:
    """Who pays a credit that has no payer."""
    if account.repayment:
        return account.owner or PROVIDER
    return PROVIDER if account.is_adjusted_by_the_provider else NO_PAYER


def _ending(account: AccountDetail, last: dt.date) -> str:
    closing, life_ends = account.statement.closing, account.life_ends
    if closing.ends is None or (account.is_advance and closing.status == "abandoned"):
        return ""
    if account.is_advance:
        return f"The advance is due in full by {life_ends}. "
    if account.is_abandoned:
        return f"Crediting ended when the upgrade was abandoned, on {closing.ends}. "
    if closing.ends != life_ends:
        return f"Crediting ended with the roll-in on {closing.ends}. "
    return f"Service life {'ended' if closing.ends <= last else 'ends'} on {closing.ends}. "


def _unpaid(owing: GrossBalances) -> str:
    """The figures of page one, and those that it keeps apart."""
    told = f"Credits due and unpaid: {owing.receivable:,} to you, {owing.payable:,} from you."
    others = {
        "Overpaid to you": owing.overpaid_to_it,
        "Overpaid by you": owing.overpaid_by_it,
        "Unpaid roll-in to you": owing.roll_in_to_it,
        "Unpaid roll-in from you": owing.roll_in_from_it,
    }
    return told + "".join(f" {label}: {amount:,}." for label, amount in others.items() if amount)


def _movements(
    account: AccountDetail, interest_cells: dict[str, list[Ref]], first: dt.date, last: dt.date
) -> Grid:
    opening, closing, movements, *_ = account.statement
    name = movements_name(account)
    rows: list[list[Cell]] = [[first, "Opening balance", None, None, None, opening.balance]]
    for row, line in enumerate(movements, 1):
        amount: Cell = line.amount
        if line.kind == "interest" and line.amount is not None:
            cells = interest_cells[month_of(line.date.toordinal()).quarter]
            amount = _added(line.amount, "ROUND({},2)", cells)
        refs = [Ref(name, "balance", row - 1), Ref(name, "amount", row)]
        balance = Formula(line.balance, "ROUND({}+{},2)", refs)
        other = line.counterparty or (no_payer(account) if line.kind == "credit_received" else None)
        rows.append([line.date, MOVEMENTS[line.kind], other, line.position, amount, balance])
    carried = Formula(closing.balance, "{}", [Ref(name, "balance", len(movements))])
    total: list[Cell] = [last, "Closing balance", None, None, None, carried]
    return Grid("Movements", _MOVEMENT_HEADINGS, rows, total, name=name)


def _added(value: Decimal, around: str, cells: list[Ref]) -> Formula:
    # Not SUM: at the end of a long chain of formulas, LibreOffice's can miss a cell of its range.
    return Formula(value, around.format("+".join(["{}"] * len(cells))), cells)


class _Worksheet:
    def __init__(self, account: AccountDetail) -> None:
        self.account = account
        self.name = f"interest/{account.statement.closing.upgrade}"
        self.rows: list[dict[str, Cell]] = []
        self.quiet: set[int] = set()
        # By quarter, the cells that add up to its movement of interest.
        self.interest_cells: dict[str, list[Ref]] = {}
        self._movement_days = [line.date.toordinal() for line in account.statement.movements]
        for quarter in account.quarters:
            self._add_quarter(quarter)

    def grid(self) -> Grid:
        factors = any("factor" in row for row in self.rows)
        headings = [h for h in _WORKSHEET_HEADINGS if factors or h.key != "factor"]
        interest = dollars(sum(quarter.cents for quarter in self.account.quarters))
        total = {"quarter": "Interest for the period"} | {
            "interest": sum_of(interest, self.name, "interest", len(self.rows))
        }
        *rows, last = ([row.get(h.key) for h in headings] for row in [*self.rows, total])
        note = (
            f"Earned = balance × {'factor (or annual rate)' if factors else 'annual rate'} × days "
            "÷ out of. A day earns on the day before’s closing balance, less interest not yet "
            "compounded. Interest is the quarter’s earnings, rounded once (18 CFR 35.19a)."
        )
        if self.quiet:
            note += " Rows in italics are the quarter’s days before this period."
        return Grid("Interest worksheet", headings, rows, last, note, self.name, self.quiet)

    def _add_quarter(self, quarter: QuarterInterest) -> None:
        top, in_opening = len(self.rows), None
        for earning in quarter.earlier:
            self._add_earning(earning, dollars(earning.principal_cents))
        if quarter.earlier:
            in_opening = self._here("interest")
            less = _added(dollars(-quarter.earlier_cents), f"-{_TO_THE_CENT}", self._earned(top))
            self.rows.append({"quarter": "Less interest in the opening balance", "interest": less})
            self.quiet.update(range(top, len(self.rows)))
        for earning in quarter.earnings:
            self._add_earning(earning, self._balance(earning, in_opening))
        bottom = len(self.rows) - 1
        whole = dollars(quarter.earlier_cents + quarter.cents)
        self.rows[bottom]["interest"] = _added(whole, _TO_THE_CENT, self._earned(top))
        cells = [Ref(self.name, "interest", bottom), *filter(None, [in_opening])]
        self.interest_cells[quarter.quarter] = cells

    def _earned(self, top: int) -> list[Ref]:
        rows = range(top, len(self.rows))
        return [Ref(self.name, "earned", row) for row in rows if "earned" in self.rows[row]]

    def _balance(self, earning: Earning, in_opening: Ref | None) -> Formula:
        row = bisect_left(self._movement_days, earning.first)
        refs = [Ref(movements_name(self.account), "balance", row), *filter(None, [in_opening])]
        text = "MAX(0,ROUND({}+{},2))" if in_opening else "MAX(0,{})"
        return Formula(dollars(earning.principal_cents), text, refs)

    def _add_earning(self, earning: Earning, balance: Cell) -> None:
        rate, here = earning.rate, self._here
        by_factor = rate.convention == MONTHLY_FACTORS
        days = earning.last - earning.first + 1
        terms = ["balance", "factor" if by_factor else "rate_percent", "days", "out_of"]
        earned = to_places(earning.cents / 100, 4)
        row: dict[str, Cell] = {
            "quarter": rate.quarter,
            "from": date_of(earning.first),
            "to": date_of(earning.last),
            "balance": balance,
            "days": Formula(days, "{}-{}+1", [here("to"), here("from")]),
            "out_of": rate.divisor,
            "rate_percent": rate.rate_percent,
            "earned": Formula(earned, "{}*{}*{}/{}", [here(term) for term in terms]),
        }
        if by_factor:
            row["factor"] = Formula(rate.factor, _FACTOR, [here("rate_percent"), here("out_of")])
        self.rows.append(row)

    def _here(self, column: str) -> Ref:
        """A cell of the row that is about to be added."""
        return Ref(self.name, column, len(self.rows))
