"""Who would gain or lose how much under another choice of Reading. Nothing is posted."""

import datetime as dt
from collections import Counter
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.errors import LedgerError, Source
from ledger.core.money import dollars
from ledger.core.readings import Reading, all_readings, upgrade_readings
from ledger.core.wording import SHORT, Message, Run
from ledger.readings.aggregates import choices_in
from ledger.readings.events import ReadingChosen, choice_conflicts
from ledger.store.view import LogView
from ledger.subledger.issued import unnumbered_months
from projections.crediting.differences import compare, figures
from projections.crediting.own_dealings import names_known_to
from projections.readings.charges import CHARGE_MOVED_BY, Charge
from projections.report.choices import choice_notes
from projections.report.options import AsOf, OnlyParty, month_range
from projections.report.table import Column, Table
from projections.settlement.inputs import Market, require_upgrade
from projections.settlement.staleness import touched_since


class Comparison(NamedTuple):
    """Each row is one figure that the other choice would move.

    Fields:
        upgrade: The figure is for this upgrade. It is blank for a charge that the party owes the
            provider.
        figure: This names a figure of `balances`, or `upgrade_charges`, `late_interest` or
            `resettlement_interest`.
        now: The figure is this under the ledger's own choice.
        then: The figure would be this under the other choice.
        difference: The other choice would move the figure by this much.
    """

    upgrade: Annotated[str | None, Column(absent="Owed to the provider")]
    party: str
    figure: str
    now: Decimal
    then: Decimal
    difference: Decimal


def compare_reading(
    log: LogView,
    *,
    reading: Annotated[str, Message("The Reading, as {} names it.", Run("readings", style=SHORT))],
    choice: Annotated[str, "The choice to try."],
    as_of: AsOf = None,
    from_: Annotated[dt.date | None, "Try it from this day. Default: the beginning."] = None,
    upgrade: Annotated[str | None, "Try it for this upgrade alone."] = None,
    party: OnlyParty = None,
) -> Table[Comparison]:
    """How balances and charges would differ under another choice. It posts nothing."""
    for _, problem, remedy in choice_conflicts(reading, choice, upgrade):
        raise LedgerError(Message("{} {}", problem, remedy))
    tried, now = all_readings()[reading], Market(log, as_of)
    if upgrade is not None:
        require_upgrade(upgrade, log.names("upgrade"))
    first = from_.toordinal() if from_ else ALWAYS
    then = Market(_trying(log, tried, choice, first, upgrade), date_of(now.day))

    own, party = now.select(None, party)
    names = {*own, *then.select(None, party)[0]}
    moved = names & touched_since(then, log.position).keys()
    found = compare(figures(now, moved), figures(then, moved))
    rows = [Comparison(*row) for row in found if party in (None, row.party)]

    if party is not None:
        names &= names_known_to(log, party, "upgrade") or set()
    notes = [*now.notes, f"Then, with {choice}: {tried.meaning_of(choice)}"]
    bearing = [*upgrade_readings(), *[tried] * (not tried.by_upgrade)]
    notes += [f"Now: {told}" for told in choice_notes(log, names, now.day, bearing)]
    warnings = [
        f"No request would bear the cost of {name}, so the ledger would refuse this choice."
        for name in sorted(names - then.upgrades.keys())
    ]
    if charge := CHARGE_MOVED_BY.get(reading):
        owed, unbilled = _compare_charge(charge, now, then, party)
        rows += owed
        notes += [charge.meaning] * bool(owed)
        warnings += unbilled
    notes += ["No figure would change."] * (not rows)
    title = f"With {reading} as {choice}" + (f" on {upgrade}" if upgrade else "")
    title += (f" from {from_}" if from_ else "") + f", as of {now.day_in_a_title}"
    return Table(Comparison, rows, title, group_by="upgrade", notes=notes, warnings=warnings)


def _compare_charge(
    charge: Charge, now: Market, then: Market, party: str | None
) -> tuple[list[Comparison], list[str]]:
    """Each party whose total would move, and a warning if no close would bill some of that."""
    before, after = charge.cents(now, party), charge.cents(then, party)
    rows, moved = [], set[str]()
    for name in sorted(before.keys() | after.keys()):
        old, new = before.get(name, Counter()), after.get(name, Counter())
        if old.total() != new.total():
            amounts = map(dollars, (old.total(), new.total(), new.total() - old.total()))
            rows.append(Comparison(None, name, charge.figure, *amounts))
            moved |= {month for month in old.keys() | new.keys() if old[month] != new[month]}
    if not (unbilled := sorted(moved.intersection(unnumbered_months(now.log)))):
        return rows, []
    return rows, [
        f"No close would bill the difference in {charge.figure.replace('_', ' ')} for "
        f"{month_range(unbilled)}: a month closed without invoice numbers resettles credits alone."
    ]


def _trying(
    log: LogView, reading: Reading, choice: str, first: Day, upgrade: str | None
) -> LogView:
    """The log with the choice made from `first` on, over any that the ledger has for those days."""
    scopes = {(first, upgrade)}
    for one in choices_in(log).made:
        if one.reading == reading.name and upgrade in (None, one.upgrade):
            scopes.add((max(first, one.since), one.upgrade))
    events = []
    for day, name in sorted(scopes, key=lambda scope: (scope[0], scope[1] or "")):
        date = None if day == ALWAYS else date_of(day)
        events.append(ReadingChosen(reading=reading.name, choice=choice, date=date, upgrade=name))
    return log.trying_events(events, Source("the choice tried"))
