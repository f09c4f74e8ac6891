"""A valuation as a document. In a workbook, the values follow the rate and the dated sums."""

from collections.abc import Iterator
from decimal import Decimal

from commands.output.documents.model import (
    Bars,
    Block,
    Cell,
    Document,
    Formula,
    Grid,
    Heading,
    Ref,
    Section,
    sum_of,
)
from ledger.core.days import date_of
from ledger.core.money import dollars
from projections.forecast.value import Valuation

_RATE, _VALUES, _YEARS, _SUMS, _CASES = "rate", "values", "years", "sums", "cases"
_ACCOUNT = [Heading(key, key.capitalize()) for key in ("case", "upgrade", "party")]
_ADDED = "balance", "cash", "present_value", "unrecovered"
# Excel's XNPV refuses a rate of zero.
_XNPV = "ROUND(IF({0}=0,SUM({1}),XNPV({0},{1},{2})),2)"


def value_document(valuation: Valuation, extension: str) -> Document:
    """A PDF or a web page leaves out the dated sums, which run to hundreds for each account."""
    is_drawn = extension in ("pdf", "html")
    percent = Heading("discount_percent", "Discount rate", figures=True, percent=True)
    rate = Grid(
        "",
        [Heading("as_of", "Valued on"), percent],
        [[valuation.start, valuation.discount_percent]],
        note="Change the rate, and each present value follows." if extension == "xlsx" else "",
        name=_RATE,
    )
    summary: list[Block] = [rate, case_grid(valuation), _values(valuation), *valuation.table.notes]
    years = year_grid(valuation)
    sections = [
        Section("", summary, "Value"),
        Section(
            "Cash by year", [Bars("What comes in, less credits paid", years), years], "By year"
        ),
        *([] if is_drawn else [Section("Dated sums", [_dated_sums(valuation)])]),
    ]
    return Document(
        title="Value of credits, an estimate",
        subject=valuation.whose,
        subtitle=f"Cash still to come after {valuation.start} · US dollars",
        sections=sections,
        foot=[f"Log position {valuation.position}, hash {valuation.hash}"],
    )


def case_grid(valuation: Valuation) -> Grid:
    """The sum of each case's accounts."""
    rows: list[list[Cell]] = []
    for case in valuation.cases:
        places = [place for place, row in enumerate(valuation.table) if row.case == case]
        rows.append([case])
        for key in _ADDED:
            added = sum((getattr(valuation.table[place], key) for place in places), dollars(0))
            own = [Ref(_VALUES, key, places[0], places[-1])] if places else []
            rows[-1].append(Formula(added, "ROUND(SUM({}),2)", own) if own else added)
    return Grid("Each case", [_ACCOUNT[0], *map(_figures, _ADDED)], rows, name=_CASES)


def year_grid(valuation: Valuation) -> Grid:
    by_year, headings = valuation.by_year(), [Heading("year", "Year")]
    total: list[Cell] = ["Total"]
    for place, case in enumerate(valuation.cases):
        # A case may be called "year".
        headings.append(Heading(f"case {case}", case, figures=True))
        added = sum((amounts[place] for amounts in by_year.values()), dollars(0))
        total.append(sum_of(added, _YEARS, headings[-1].key, len(by_year)))
    rows: list[list[Cell]] = [[str(year), *amounts] for year, amounts in by_year.items()]
    return Grid("", headings, rows, total, name=_YEARS)


def _values(valuation: Valuation) -> Grid:
    rows, first = list[list[Cell]](), 0
    for row, sums in zip(valuation.table, valuation.sums, strict=True):
        amounts, dates = (Ref(_SUMS, key, first, first + len(sums)) for key in ("cash", "date"))
        first += len(sums) + 1
        cash = Formula(row.cash, "ROUND(SUM({}),2)", [amounts])
        refs = Ref(_RATE, "discount_percent", 0), amounts, dates
        worth = Formula(row.present_value, _XNPV, refs) if sums else row.present_value
        rows.append([*row[:4], cash, worth, row.last_cash, row.unrecovered])
    figures = [*map(_figures, _ADDED)]
    figures.insert(-1, Heading("last_cash", "Last cash"))
    return Grid("Each account", [*_ACCOUNT, *figures], rows, name=_VALUES)


def _dated_sums(valuation: Valuation) -> Grid:
    def rows() -> Iterator[list[Cell]]:
        for row, sums in zip(valuation.table, valuation.sums, strict=True):
            yield [*row[:3], valuation.start, *[Decimal("0.00")] * 4]
            for cash in sums:
                cents = cash.receives, cash.pays, cash.roll_in, cash.net
                yield [*row[:3], date_of(cash.day), *map(dollars, cents)]

    figures = map(_figures, ("receives", "pays", "roll_in", "cash"))
    note = "Each account opens with a zero, because XNPV discounts to its first date."
    return Grid(
        "", [*_ACCOUNT, Heading("date", "Date"), *figures], [*rows()], note=note, name=_SUMS
    )


def _figures(key: str) -> Heading:
    return Heading(key, "Roll-in" if key == "roll_in" else key.replace("_", " ").capitalize(), True)
