"""A valuation's cash by year for a terminal, with a bar for each sum."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple

from commands.output.tables.text import text_table
from projections.forecast.outlook import CaseName
from projections.forecast.value import Valuation
from projections.report.table import Column, Dollars, Table

_LONGEST_BAR = 30


class _Year(NamedTuple):
    case: CaseName
    year: str
    cash: Dollars
    bar: Annotated[str, Column("Chart")]


def year_text(valuation: Valuation) -> Iterator[str]:
    by_year = valuation.by_year()
    most = max((abs(cash) for amounts in by_year.values() for cash in amounts), default=0)
    rows = [
        _Year(case, str(year), cash, _bar(cash / most))
        for place, case in enumerate(valuation.cases)
        for year, amounts in by_year.items()
        if (cash := amounts[place])
    ]
    if rows:
        group_by = "case" if valuation.cases[1:] else None
        yield from ("", *text_table(Table(_Year, rows, "Cash by year", group_by=group_by)))


def _bar(part: Decimal) -> str:
    return ("#" if part > 0 else "-") * max(1, round(abs(part) * _LONGEST_BAR))
