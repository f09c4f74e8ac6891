"""What every forecast starts from: a log, the assumptions, and the accounts that were asked for.

A report is written for one `Outlook`, and `for_each_case` makes it a report with the options of
every forecast. With `--case high=request.csv` it is worked out twice, and its rows are labelled
`base` and `high`.
"""

import datetime as dt
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, TypeVar

from ledger.core.caching import cached_property
from ledger.core.days import NEVER, Day, date_of, month_of, quarter_span, years_after
from ledger.core.errors import LedgerError, counted
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.settlement import Checkpoint, Settlement
from ledger.cutover.old_books import starts_later
from ledger.interest.rules.rates import Rates
from ledger.store.view import LogView
from projections.crediting.balances import not_repayable_notes
from projections.crediting.selection import OnlyOwner, OnlyParties, Selection
from projections.forecast import assumptions
from projections.forecast.assumptions import BASE, Assumptions
from projections.forecast.repeating import (
    MOST_YEARS_OF_ADVICE,
    going_on,
    going_on_note,
    short_term_again,
)
from projections.forecast.run import YEARS_TO_RUN_OFF, Run, last_posted_day
from projections.report.options import OnlyUpgrade, report_day
from projections.report.table import Column, Table
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

Result = TypeVar("Result")
Rows = TypeVar("Rows", bound=Table[Any])
# Titles and notes do not reach a program that reads the rows, so each row carries these labels.
Estimate = Annotated[bool, Column(hidden=True)]
CaseName = Annotated[str, Column(hidden=True, alternatives=True)]
_LAST_DATE = date_of(NEVER - 1)
_MOST_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class Asked(Assumptions):
    upgrade: OnlyUpgrade = None
    party: OnlyParties = None
    owner: OnlyOwner = None


class Outlook:
    """The log with every later-dated event in it, and the assumptions that carry it forward."""

    def __init__(self, log: LogView, asked: Asked, like: "Outlook | None" = None) -> None:
        """It starts when `like` does, even if a rate in this log would move the default."""
        self.log, self.asked = log, asked
        # Nothing worked out with an assumed rate may be kept as a checkpoint.
        self.market = Market(log.with_cache("off" if log.cache == "off" else "read"), _LAST_DATE)
        self.posted_rates = self.market.rates
        self._default_from: Rates = like._default_from if like else self.posted_rates
        day, notes = report_day(asked.as_of, self._default_from, self.market.cutover)
        self.start = max(day, self.market.cutover)
        self._start_notes = starts_later(log, day) or notes
        self.rate_percent = asked.rate_percent
        if self.rate_percent is None:
            self.rate_percent = assumptions.latest_percent(self.posted_rates, self.start)
        upgrades = self.market.upgrades.values()
        last = max([self.start, *(last_posted_day(upgrade, self.start) for upgrade in upgrades)])
        last = years_after(last, max(YEARS_TO_RUN_OFF, MOST_YEARS_OF_ADVICE) + 2)
        self.market.rates = assumptions.with_assumed_rate(
            self.posted_rates, self.rate_percent, self.start, last
        )
        # A case may bring in an upgrade or a party that the other cases lack.
        self.unknown_name: LedgerError | None = None
        try:
            self._selection = Selection.of(log, asked.party, asked.owner, _LAST_DATE)
            parties = self._selection.parties or [None]
            names = {name for one in parties for name in self.market.select(asked.upgrade, one)[0]}
        except LedgerError as error:
            self._selection = Selection(frozenset(asked.party or ()) or None, frozenset())
            names, self.unknown_name = set(), error
        self.upgrades = sorted(filter(self._selection.has_upgrade, names))
        # The parties that were asked for, and the party if there is just one.
        self.parties, self.party = sorted(self._selection.parties or ()), self._selection.only_party

    @cached_property
    def cases(self) -> dict[str, "Outlook"]:
        cases = {BASE: self}
        for name, case in (self.asked.case or {}).items():
            cases[name] = Outlook(case.tried_on(self.log, self.party), self.asked, like=self)
        return cases

    @property
    def start_date(self) -> dt.date:
        return date_of(self.start)

    def shows(self, *parties: str | None) -> bool:
        """Whether a row about these parties was asked for."""
        return self._selection.has_party(*parties)

    def run(
        self,
        finish: Callable[[Run], Result],
        upgrades: Sequence[str] | None = None,
        *,
        opening: Day = NEVER,
        roll_in: Day = NEVER,
        last: Day = NEVER - 1,
    ) -> dict[str, Result]:
        """Hand `finish` the run of each upgrade, which it may advance as far as `last`.

        The run stands no later than `opening`. A `roll_in` is of that upgrade alone.
        """
        start, asked = self.start, self.asked

        def branch(real: Settlement) -> Result:
            upgrade = going_on(real.upgrade._replace(ends=min(real.upgrade.ends, roll_in)), start)
            inputs = real.inputs._replace(
                upgrade=upgrade,
                upgrades={**real.inputs.upgrades, upgrade.name: upgrade},
                payments=[paid for paid in real.inputs.payments if real.day < paid[0] <= start],
                through=last,
            )
            if asked.repeat_last_year:
                again = short_term_again(inputs, start)
                inputs = inputs._replace(services=[*inputs.services, *again])
            settlement = Settlement(inputs, Checkpoint(real.day, real.totals()))
            return finish(Run(settlement, start, asked.lag_days))

        opening = min(opening, start - asked.lag_days)
        if asked.repeat_last_year:
            opening = min(opening, years_after(month_of(start + 1).first, -1) - 1)
        # A settlement can restart only at a quarter's close.
        quarter_close = quarter_span(month_of(opening + 1).quarter)[0] - 1
        names = self.upgrades if upgrades is None else upgrades
        return settle(self.market, names, quarter_close, branch)

    @property
    def notes(self) -> list[str]:
        asked, tried = self.asked, len(self.log.tried())
        paid = "pays overdue credits the next day, and pays each later credit on the day it"
        if asked.lag_days:
            paid = f"and pays each sum {counted(asked.lag_days, 'day')} after it"
        overdue = ", or the next day if that has passed" if asked.lag_days else ""
        source = "" if asked.rate_percent is not None else ", the latest rate posted"
        again = "Short-term credits go on as in the last twelve months. "
        assumed = (
            f"This is an estimate. It starts from the close of {self.start_date}, {paid} falls due"
            f"{overdue}. Quarters with no posted rate earn {self.rate_percent:f}%{source}. Events "
            "posted with later dates count, except payments of credits. "
            f"{again if asked.repeat_last_year else ''}No other new service is assumed."
        )
        trial = [f"It includes {counted(tried, 'event')} tried and not posted."] if tried else []
        fraction = assumptions.fraction_notes(asked.rate_percent, "rate-percent")
        return [*fraction, assumed, *self._going_on_notes(), *trial, *self._start_notes]

    def not_repayable_notes(self, name: str) -> Iterator[str]:
        for party in self.parties or (None,):
            yield from not_repayable_notes(self.market.upgrades[name], party)

    def _going_on_notes(self) -> list[str]:
        notes = [
            note
            for upgrade in map(self.market.upgrades.__getitem__, self.upgrades)
            if (note := going_on_note(upgrade, self.start, self.shows))
            and self.shows(*funding_shares(upgrade, NEVER - 1, NEVER - 1))
        ]
        if (more := len(notes) - _MOST_NAMED) > 1:
            notes[_MOST_NAMED:] = [f"{more:,} more upgrades have such a note."]
        return notes


def forecasting(work: Callable[..., Result]) -> Callable[..., Result]:
    """Make a function of an Outlook into one of a log, with the options that are `Asked`."""

    @wraps(work)
    def report(log: LogView, /, **options: Any) -> Result:
        given = {name: value for name, value in options.items() if name in shared}
        if isinstance(party := given.get("party"), str):
            given["party"] = [party]
        base = Outlook(log, Asked(**given))
        if base.unknown_name and all(outlook.unknown_name for outlook in base.cases.values()):
            raise base.unknown_name
        return work(base, **{name: value for name, value in options.items() if name in own})

    signature, shared = inspect.signature(work), inspect.signature(Asked).parameters
    own = signature.parameters
    more = [one for one in shared.values() if one.name not in own]
    vars(report)["__signature__"] = signature.replace(parameters=[*own.values(), *more])
    report.__annotations__ = {one.name: one.annotation for one in more} | work.__annotations__
    return report


def for_each_case(rows_of: Callable[..., Rows]) -> Callable[..., Rows]:
    """Like `forecasting`, for a table whose rows have a `case`."""

    @wraps(rows_of)
    def every_case(base: Outlook, /, **options: Any) -> Rows:
        return side_by_side({name: rows_of(one, **options) for name, one in base.cases.items()})

    return forecasting(every_case)


def side_by_side(tables: Mapping[str, Rows]) -> Rows:
    """One table, in a section for each case. A note that is not on the base names its case."""
    base = tables[BASE]
    if len(tables) == 1:
        return base
    told = set(base.notes)
    for name, table in tables.items():
        if name != BASE:
            base.extend(row._replace(case=name) for row in table)
            base.notes += (f"Case {name}: " + note for note in table.notes if note not in told)
    base.group_by = "case"
    return base
