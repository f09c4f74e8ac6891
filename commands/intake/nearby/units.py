"""Scales, units and currencies. A column's own heading is certain, and a title is not."""

from collections.abc import Sequence
from decimal import Decimal

from commands.intake.grid import Percentage, is_blank, key_of, text_in
from commands.intake.labels import Label, label_in_prose, label_of, split_heading
from commands.intake.nearby.screening import Adjustment, Column, Question, Rows, Screening
from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted

_UNIT_HEADINGS = frozenset(
    {"unit", "units", "uom", "unitofmeasure", "scale", "multiplier", "priceunits", "rateunits"}
    | {"priceunit", "rateunit", "amountunit", "amountunits", "currency", "ccy", "denomination"}
)
# A column with more different cells than this is no column of units.
_MOST_UNITS = 50


def from_headings(table: Screening) -> None:
    for at in table.figures:
        if (label := _own_label(table, at)) != Label():
            what = f"The heading {table.heading(at)}"
            _take(table, at, table.every_row, label, what, certain=label.certain)


def from_columns(table: Screening) -> None:
    for spare in table.spare:
        if len(table.block.distinct[spare]) > _MOST_UNITS:
            continue
        headed = table.block.keys[spare] in _UNIT_HEADINGS
        for cell in list(table.block.distinct[spare]):
            text = text_in(cell)
            label = label_of(text)
            if label is None or not (headed or _speaks_for_itself(text, label)):
                continue
            rows = table.rows_with(spare, [cell])
            what = f"{quoted(text)} under {table.heading(spare)}"
            targets = _targets(table, label, text)
            for at in targets:
                alone = headed and label.certain and (len(targets) == 1 or bool(label.mw))
                unlabelled = _factor(table.columns[at], _own_label(table, at)) == 1
                if unlabelled or label.currency:
                    _take(table, at, rows, label, what, certain=alone, column=spare)
                if alone and not label.currency:
                    table.understood(spare)


def from_titles(table: Screening) -> None:
    for text, rows in (*table.captions(), *((t, table.every_row) for t in table.block.footnotes)):
        label = label_in_prose(text)
        for part in (label._replace(mw=None), Label(mw=label.mw)):
            for at in _targets(table, part, ""):
                if _factor(table.columns[at], _own_label(table, at)) == 1 or part.currency:
                    _take(table, at, rows, part, quoted(text), certain=False)


def from_formats(table: Screening) -> None:
    """A format can show 33.5 as "33.5k" or "€33.50"."""
    rows = {line: row for row, line in enumerate(table.block.lines)} if table.block.labels else {}
    for (at, text), lines in table.block.labels.items():
        if at in table.figures and (label := label_of(text)):
            own = _own_label(table, at)
            if label.currency or _factor(table.columns[at], own) == 1:
                what = f"The cell's format, with {quoted(text)},"
                shown = [rows[line] for line in lines if line in rows]
                _take(table, at, shown, label._replace(period=None), what, certain=False)


def _own_label(table: Screening, at: int) -> Label:
    below = table.block.units.get(at)
    return (below and label_of(below)) or split_heading(table.block.headings[at])[1]


def _speaks_for_itself(text: str, label: Label) -> bool:
    """Under any heading, "kWh" is a unit. "M" or "1000" might be anything."""
    return bool(label.currency or label.mw or (label.scale and label_in_prose(text).scale))


def _is_power(column: Column) -> bool:
    return bool({"mw", "mwh"} & set(column.field.split("_")))


def _is_price(column: Column) -> bool:
    return column.kind == "money" and not column.in_cents


def _targets(table: Screening, label: Label, text: str) -> list[int]:
    """The columns that a label from elsewhere can be about."""
    figures = table.figures.items()
    prices = [at for at, column in figures if _is_price(column)]
    if label.mw and ("/" in text or "per" in text.lower() or "-" in text):
        return prices
    if label.mw:
        return [at for at, column in figures if _is_power(column)]
    sums = [at for at, column in figures if column.in_cents]
    return (sums or prices) if label.scale or label.currency else []


def _factor(column: Column, label: Label) -> Decimal:
    """What turns a figure under this label into the field's own unit."""
    one = Decimal(1)
    if _is_power(column):
        return (label.scale or one) * (label.mw or one)
    if column.kind == "money":
        return (label.scale or one) / ((label.mw or one) if _is_price(column) else one)
    if label.percent and column.kind in ("factor", "percent"):
        return label.percent / (100 if column.kind == "factor" else 1)
    return (label.scale or one) if column.kind == "number" else one


def _take(
    table: Screening,
    at: int,
    rows: Sequence[int],
    label: Label,
    what: str,
    *,
    certain: bool,
    column: int | None = None,
) -> None:
    field, cells = table.columns[at], table.block.columns[at]
    if label.currency and field.kind == "money":
        cause = f"{what} gives the currency as {label.currency}, and the ledger is in US dollars."
        question = Question(
            DoubtKind.CURRENCY,
            cause,
            topic=what,
            field=field.field,
            stake=lambda some: table.stake(some, at),
            skippable=True,
            column=column,
            accepting="takes the figures as US dollars",
        )
        table.ask(rows, question)
    if label.period and field.field == "rate":
        _set_period(table, at, rows, label.period, what)
    if (factor := _factor(field, label)) == 1:
        return
    # A cell that has its own percent sign is scaled by that.
    rows = [
        n
        for n in rows
        if table.number(at, n)
        and (table.block.lines[n], at) not in table.scaled
        and not (isinstance(cells[n], Percentage) or "%" in str(cells[n]))
    ]
    if not rows:
        return
    first = table.number(at, rows[0]) or Decimal(0)
    if field.kind == "factor" and all(table.size(at, n) <= 1 for n in rows):
        certain = False
    example = f"{first:,f} is {(first * factor).normalize():,f}"

    def scale(some: Rows) -> None:
        table.change(at, some, lambda number: number * factor)
        table.scaled.update((table.block.lines[n], at) for n in some)

    def stake(some: Rows) -> Decimal | None:
        unscaled = table.stake(some, at)
        return unscaled and unscaled * (factor - 1)

    if certain:
        scale(rows)
        table.note(f"{what[0].lower()}{what[1:]} scales {field.field}: {example}.")
        return
    question = Question(
        DoubtKind.SCALE if label.scale else DoubtKind.UNIT,
        f"{what} suggests that the figures are to be multiplied by {factor.normalize():,f}.",
        topic=f"{field.field} times {factor}",
        field=field.field,
        stake=stake,
        adjustment=Adjustment(f"does so: {example}", scale),
        column=column,
    )
    table.ask(rows, question)


def _set_period(table: Screening, at: int, rows: Sequence[int], period: str, what: str) -> None:
    block = table.block
    if "rateper" not in block.keys:
        block.add_column("rate_per", "")
    per = block.keys.index("rateper")
    given, rows = block.columns[per], [n for n in rows if not is_blank(block.columns[at][n])]
    word = period[:2] if period == "day" else period
    other = [n for n in rows if not is_blank(given[n]) and word not in _period_in(str(given[n]))]
    table.put(per, {n: period for n in rows if is_blank(given[n])})
    question = Question(
        DoubtKind.UNIT,
        f"{what} makes the rate one for a {period}, but rate_per gives another period.",
        topic=f"rate per {period}",
        field="rate_per",
        adjustment=Adjustment(
            f"makes it {period}", lambda some: table.put(per, dict.fromkeys(some, period))
        ),
        accepting="goes by rate_per",
    )
    table.ask(other, question)


def _period_in(text: str) -> str:
    label = label_of(text)
    return (label and label.period) or key_of(text).replace("annual", "year")
