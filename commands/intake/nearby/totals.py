"""A totals row that is not the sum of its rows shows that a row is missing, or misread."""

from bisect import bisect_left
from collections.abc import Collection
from contextlib import suppress
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from commands.intake.nearby.screening import Question, Screening
from ledger.core.doubts import DoubtKind
from ledger.events.fields import Invalid, read_number

_HALF_A_CENT = Decimal("0.005")


class Total(NamedTuple):
    stated: Decimal
    added: Decimal


def disagreeing(table: Screening) -> dict[tuple[int, int], Total]:
    """By line and column. A total is that of the rows since some earlier total, or of them all."""
    block, found = table.block, {}
    ends = [bisect_left(block.lines, line) for line, _ in block.totals]
    for at in (at for at, column in table.figures.items() if column.in_cents and ends):
        values = [table.number(at, row) for row in table.every_row]
        sums = list(accumulate((value or Decimal(0) for value in values), initial=Decimal(0)))
        for number, (line, row) in enumerate(block.totals):
            with suppress(Invalid, IndexError):
                cell = table.cells.changes(block, at, "money", [row[at]]).get(row[at], row[at])
                stated, end = read_number(cell), ends[number]
                spans = [sums[end] - sums[start] for start in ends[:number][-50:]]
                # A total may also stand above its rows.
                following = sums[(ends[number + 1 :] or [-1])[0]] - sums[end]
                if all(
                    abs(stated - one) >= _HALF_A_CENT
                    for one in (sums[end], *spans, following, sums[-1])
                ):
                    found[line, at] = Total(stated, (spans[-1:] or [sums[end]])[0] or sums[-1])
    return found


def doubt_them(table: Screening, as_written: Collection[tuple[int, int]]) -> None:
    """A total is right if it agrees with the cells as written, or once signs and voids count."""
    for (line, at), (stated, added) in disagreeing(table).items() if as_written else ():
        if (line, at) in as_written:
            cause = (
                f"The total of {table.heading(at)} is {stated:,.2f}, but its rows add up to "
                f"{added:,.2f}. A row may be missing."
            )
            accepting = "posts the rows as they are"
            question = Question(DoubtKind.IMPLAUSIBLE, cause, accepting=accepting)
            table.ask_of_the_table(question, line, stated - added)
