"""Dollars over time, as SVG. It holds no style sheet or script, and a user's text is escaped."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from html import escape
from itertools import count, cycle

from commands.output.documents.model import Grid
from ledger.core.days import Day, date_of, months
from ledger.core.money import dollars, to_cents

_WIDTH, _HEIGHT = 720, 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 690, 10, 194
_INK, _GREY, _RULE, _SHADE = "#1f4e79", "#5b6570", "#d9dee3", "#dcebf8"
# Colours that stay apart for readers who are colour-blind (Okabe and Ito), after our own ink.
SERIES_COLOURS = _INK, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"
_LEGEND_LINE = 24
_MOST_LEVELS, _MOST_DATES = 5, 9
_UNITS = ((10**12, "T"), (10**9, "B"), (10**6, "M"), (10**3, "k"), (1, ""))


def balance_chart(
    points: Sequence[tuple[dt.date, Decimal]],
    marked_from: dt.date | None = None,
    estimate: Sequence[tuple[dt.date, Decimal]] = (),
) -> str:
    """Dates and dollars, oldest first. The days from `marked_from` on are shaded.

    An `estimate` carries the line on in dashes. The picture scales to its box, and takes the font
    of the page around it.
    """
    if not points:
        return _svg("No balance yet", [_label(_WIDTH // 2, _HEIGHT // 2, "No balance yet")])
    series = [(date.toordinal(), to_cents(amount)) for date, amount in points]
    ahead = [(date.toordinal(), to_cents(amount)) for date, amount in estimate]
    known, last = series[-1][0], (ahead or series)[-1][0]
    first = min(series[0][0], last - 1)
    levels = _levels(
        min(0, *(c for _, c in series + ahead)), max(0, *(c for _, c in series + ahead))
    )

    def x(day: Day) -> Decimal:
        return _scaled(day, first, last, _LEFT, _RIGHT)

    def y(cents: int) -> Decimal:
        return _scaled(cents, levels[0], levels[-1], _BOTTOM, _TOP)

    parts = []
    if marked_from is not None and first < marked_from.toordinal() <= last:
        left = x(marked_from.toordinal() - 1)
        parts.append(f'<path d="M{left},{_TOP}H{_RIGHT}V{_BOTTOM}H{left}z" fill="{_SHADE}"/>')
    parts += _rules(levels)
    for day, text in _dates(first, last):
        parts.append(f'<path d="M{x(day)},{_BOTTOM}v5" stroke="{_GREY}"/>')
        parts.append(_label(x(day), _BOTTOM + 19, text))
    line = " ".join(f"{x(day)},{y(cents)}" for day, cents in series)
    parts += [
        f'<polygon points="{x(series[0][0])},{y(0)} {line} {x(known)},{y(0)}" fill="{_INK}" '
        'fill-opacity="0.1"/>',
        f'<polyline points="{line}" fill="none" stroke="{_INK}" stroke-width="2" '
        'stroke-linejoin="round"/>',
        f'<circle cx="{x(known)}" cy="{y(series[-1][1])}" r="3.5" fill="{_INK}"/>',
    ]
    told = f"Balance from {points[0][0]} to {points[-1][0]}, when it is ${points[-1][1]:,}"
    if ahead:
        dashed = " ".join(f"{x(day)},{y(cents)}" for day, cents in ahead)
        parts.append(
            f'<polyline points="{dashed}" fill="none" stroke="{_INK}" stroke-width="2" '
            'stroke-dasharray="6 5"/>'
        )
        told += f", and estimated to {estimate[-1][0]}, when it is ${estimate[-1][1]:,}"
    return _svg(told, parts)


def bar_chart(grid: Grid) -> str:
    """A group of bars for each row, and a colour for each column after the first."""
    names = [heading.label for heading in grid.headings[1:]]
    rows = [[to_cents(str(cell)) for cell in row[1:]] for row in grid.rows]
    if not rows:
        return _svg("Nothing to show", [_label(_WIDTH // 2, _HEIGHT // 2, "Nothing to show")])
    levels = _levels(min(0, *map(min, rows)), max(0, *map(max, rows)))
    parts, slots = _rules(levels), len(names) + 1

    def x(slot: int) -> Decimal:
        return _scaled(2 * slot + 1, 0, 2 * slots * len(rows), _LEFT, _RIGHT)

    for place, (row, amounts) in enumerate(zip(grid.rows, rows, strict=True)):
        for slot, cents, colour in zip(count(place * slots), amounts, cycle(SERIES_COLOURS)):
            foot, top = (_scaled(one, levels[0], levels[-1], _BOTTOM, _TOP) for one in (0, cents))
            outline = f"M{x(slot)},{foot}V{top}H{x(slot + 1)}V{foot}z"
            parts.append(f'<path d="{outline}" fill="{colour}"/>')
        if place % (len(rows) // (_MOST_DATES + 3) + 1) == 0:
            middle = (x(place * slots) + x(place * slots + len(names))) / 2
            parts.append(_label(middle, _BOTTOM + 19, str(row[0])))
    height = _HEIGHT + 10
    for name, colour in zip(names if names[1:] else (), cycle(SERIES_COLOURS)):
        parts.append(f'<path d="M{_LEFT},{height + 2}h12v12h-12z" fill="{colour}"/>')
        parts.append(_label(_LEFT + 18, height + 13, name, "start"))
        height += _LEGEND_LINE
    return _svg(f"Dollars from {grid.rows[0][0]} to {grid.rows[-1][0]}", parts, height)


def _rules(levels: range) -> list[str]:
    parts = []
    for cents in levels:
        y, colour = _scaled(cents, levels[0], levels[-1], _BOTTOM, _TOP), _RULE if cents else _GREY
        parts.append(f'<path d="M{_LEFT},{y}H{_RIGHT}" stroke="{colour}"/>')
        parts.append(_label(_LEFT - 8, y + 4, _short(cents), "end"))
    return parts


def _svg(description: str, parts: list[str], height: int = _HEIGHT) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{description}" font-size="13">{"".join(parts)}</svg>'
    )


def _label(x: Decimal | int, y: Decimal | int, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{_GREY}">{escape(text)}</text>'


def _scaled(value: int, low: int, high: int, start: int, end: int) -> Decimal:
    tenths = 10 * start + 10 * (end - start) * (value - low) // (high - low)
    return Decimal(tenths).scaleb(-1)


def _levels(low_cents: int, high_cents: int) -> range:
    """Round amounts, at least two, that take in both."""
    steps = (digit * 10**power for power in count(2) for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_LEVELS >= high_cents - low_cents)
    bottom = low_cents // step * step
    return range(bottom, max(high_cents, bottom + 1) + step, step)


def _short(cents: int) -> str:
    amount = abs(dollars(cents))
    size, unit = next((pair for pair in _UNITS if amount >= pair[0]), _UNITS[-1])
    return f"{'-' if cents < 0 else ''}${(amount / size).normalize():f}{unit}"


def _dates(first: Day, last: Day) -> Iterator[tuple[Day, str]]:
    """Evenly spaced starts of months or years. A short span gets just its two ends."""
    starts = [date_of(month.first) for month in months(first, last + 1) if month.first >= first]
    if len(starts) < 2:
        yield from ((day, f"{date_of(day):%d %b}") for day in (first, last))
        return
    spacings = (1, 3, 6, *(12 * digit * 10**power for power in range(4) for digit in (1, 2, 5)))
    apart = next(spacing for spacing in spacings if spacing * _MOST_DATES >= len(starts))
    for start in starts:
        if (12 * start.year + start.month - 1) % apart == 0:
            yield start.toordinal(), start.strftime("%Y" if apart >= 12 else "%b %Y")
