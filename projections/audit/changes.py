"""What events did to the figures: between two points in the log, or one event at a time."""

import datetime as dt
from collections import ChainMap
from collections.abc import Collection, Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import groupby, islice
from typing import Annotated, NamedTuple

from ledger.core.days import ALWAYS, Day, date_of
from ledger.core.errors import CannotSettle, LedgerError, MissingRate, counted
from ledger.core.money import dollars
from ledger.core.progress import tracked
from ledger.core.streams import kind_of
from ledger.core.wording import Message, Option, Run
from ledger.cost_allocation.events.base_plan import BASE_PLAN, UNCOMPLETED
from ledger.cost_allocation.events.resources import RESOURCE
from ledger.crediting.events import (
    SERVICE,
    STUDY,
    UPGRADE,
)
from ledger.interest.events import INTEREST
from ledger.parameters.events import PARAMETERS
from ledger.readings.events import READINGS
from ledger.store.entry import Entry
from ledger.store.mapper import Record
from ledger.store.view import LogView
from projections.corrections.corrections import corrections_in
from projections.crediting.differences import Figures, compare, figures, figures_of
from projections.general_ledger.changes import provider_changes
from projections.report.names import party_named
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Column, Table
from projections.settlement.following import FollowingMarket
from projections.settlement.inputs import Market
from projections.settlement.parallel import spread
from projections.settlement.staleness import touched, touched_since

DEFAULT_STEPS = 500
_MOST_POSITIONS = 100
_MOST_LISTED = 30
_MOST_IN_A_LABEL = 3
_PROVIDERS = "the provider's accounts"
# Each core takes so many steps at a time.
_STEPS_IN_A_ROW = 25


class Moved(NamedTuple):
    """Each row is one figure of one account that moved.

    Fields:
        upgrade: The account is on this upgrade. It is blank for the provider's own accounts.
        party: The account is this party's, if it is anyone's.
        figure: This names the figure, or the provider's account, in which a debit is positive.
        before: The figure was this at the earlier point.
        after: The figure was this at the later point.
        change: The figure moved by this much.
        events: This many events in between bear on the upgrade, or on the provider's account.
        positions: The first few of those events have these positions.
    """

    upgrade: Annotated[str | None, Column(absent="The provider’s invoices and cash")]
    party: str | None
    figure: str
    before: Decimal
    after: Decimal
    change: Decimal
    events: Annotated[int, Column(hidden=True)]
    positions: Annotated[tuple[int, ...], Column(hidden=True)]


class Change(NamedTuple):
    """Each row is one figure that one event moved.

    Fields:
        event: This describes the event.
        position: The event has this position in the log.
        type: The event is of this type.
        as_of: The figures are those of the close of this day.
        figure: This names the figure.
        before: The figure was this before the event.
        after: The figure was this after the event.
        change: The event moved the figure by this much.
    """

    event: str
    position: Annotated[int, Column(hidden=True)]
    type: Annotated[str, Column(hidden=True)]
    as_of: Annotated[dt.date, Column(hidden=True)]
    upgrade: str
    party: str
    figure: str
    before: Decimal
    after: Decimal
    change: Decimal


def moved(
    before: LogView, after: LogView, as_of: dt.date | None, upgrade: str | None, party: str | None
) -> Table[Moved]:
    if before.position > after.position:
        raise LedgerError(
            f"Position {before.position} comes after {after.position}. Give the earlier first."
        )
    old, new = Market(before, as_of), Market(after, as_of)
    # Left to choose, take a day that both points have interest rates for.
    chosen = min(filter(lambda market: market.rates.by_quarter, (new, old)), key=_day, default=new)
    old, new = Market(before, date_of(chosen.day)), Market(after, date_of(chosen.day))
    names = _narrowed(new, set(touched_since(new, before.position)), upgrade, party)
    party = party and party_named(after, party)
    found = compare(figures(old, names, net_rr=True), figures(new, names, net_rr=True))
    differences = [row for row in found if party in (None, row.party)]
    counts, firsts = _behind(old, new, {row.upgrade for row in differences})
    rows = [
        Moved(*row, counts[row.upgrade], tuple(record.position for record in firsts[row.upgrade]))
        for row in differences
    ]
    if upgrade is None and (own := _of_provider(before, after, new.day, party)):
        rows += own
        behind = sorted({position for row in own for position in row.positions})
        if records := [record for record in map(after.record, behind[:_MOST_LISTED]) if record]:
            counts[_PROVIDERS], firsts[_PROVIDERS] = len(behind), records
    title = f"What moved from position {before.position} to {after.position}"
    title += f", as of {date_of(new.day)}"
    posted = sum(count for _, count, _ in after.counts_since(before.position))
    between = f"{counted(posted, 'event')} posted in between."
    notes = [*chosen.notes, between, *_listed(after, counts, firsts)]
    notes += _corrections(after, before.position)
    warnings = [] if as_of else _dated_later(after, before.position, new.day)
    return Table(Moved, rows, title, group_by="upgrade", notes=notes, warnings=warnings)


def steps(
    log: LogView,
    *,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
    after: Annotated[int, "Start after this position."] = 0,
    limit: Annotated[int, f"At most this many events. Default: {DEFAULT_STEPS}."] = DEFAULT_STEPS,
) -> Table[Change]:
    """What each event, in the order posted, changed for a party or an upgrade.

    A correction or a payout is one step.
    """
    if upgrade is None and party is None:
        raise LedgerError(
            Message("Say whose steps to show, with {} or {}.", Option("party"), Option("upgrade"))
        )
    log = log.with_cache("off")
    market = Market(log, as_of)
    names = _narrowed(market, log.names("upgrade"), upgrade, party)
    party = party and party_named(log, party)
    candidates = _candidates(market, names, log.batches.whole(min(after, log.position)))
    groups = (
        list(group) for _, group in groupby(candidates, lambda r: log.batches.whole(r.position))
    )
    changes = _changes(log, list(islice(groups, limit)), names, market.day)
    rows = [row for row in changes if party in (None, row.party)]
    notes = [*market.notes, "An event that changed no figure is left out."]
    if following := next(groups, None):
        onward = Option("after", str(_before(log, following[0].position)))
        notes.append(Message("There are more events. Go on with {}.", onward))
    whose = " on ".join(filter(None, (party, upgrade)))
    title = f"What each event changed for {whose}, as of {market.day_in_a_title}"
    return Table(Change, rows, title, group_by="event", notes=notes)


def _of_provider(before: LogView, after: LogView, day: Day, party: str | None) -> list[Moved]:
    rows = []
    for (heading, whose), was, now, positions in provider_changes(before, after, day):
        if party in (None, whose):
            figures = dollars(was), dollars(now), dollars(now - was)
            behind = len(positions), positions[:_MOST_POSITIONS]
            rows.append(Moved(None, whose, heading, *figures, *behind))
    return rows


def _dated_later(log: LogView, after: int, day: Day) -> list[str]:
    """At a year's end the last quarter may have no rate yet, so the default day is before it."""
    days = [one.day for one in log.events(after + 1) if not INTEREST.holds(one.stream)]
    if not (later := [dated for dated in days if dated > day]):
        return []
    told = f"This leaves out {counted(len(later), 'event')} dated after {date_of(day)}."
    return [Message(told + " To see all, give {}.", Option("as-of", str(date_of(max(later)))))]


def _day(market: Market) -> Day:
    return market.day


def _narrowed(market: Market, names: set[str], upgrade: str | None, party: str | None) -> set[str]:
    """By the index and not by what is in force, since a reversed event had its effect once."""
    log = market.log
    if upgrade is not None:
        if upgrade not in log.names("upgrade"):
            market.select(upgrade, None)
        names = names & {upgrade}
    if party is not None:
        streams = log.streams_naming("party", [party_named(log, party)])
        names = names & {name for name, _ in log.named_in("upgrade", streams)}
    return names


def _behind(
    old: Market, new: Market, upgrades: Collection[str]
) -> tuple[dict[str, int], dict[str, list[Record]]]:
    """By upgrade: how many of the events in between bear on it, and the first of them."""

    @lru_cache(maxsize=65536)
    def reach(stream: str, type_name: str, later: bool) -> set[str]:
        change = [(stream, type_name, new.day + 1 if later else ALWAYS)]
        found = touched(old, change) | touched(new, change)
        return {name for name, day in found.items() if day <= new.day and name in upgrades}

    counts = dict.fromkeys(sorted(upgrades), 0)
    firsts: dict[str, list[Record]] = {name: [] for name in counts}
    for record in new.log.events(old.log.position + 1) if upgrades else ():
        for name in reach(record.stream, record.type, record.day > new.day):
            counts[name] += 1
            if counts[name] <= _MOST_POSITIONS:
                firsts[name].append(record)
    return counts, firsts


def _listed(log: LogView, counts: dict[str, int], firsts: dict[str, list[Record]]) -> Iterator[str]:
    for name, records in firsts.items():
        listed = "; ".join(_marked(log, record) for record in records[:_MOST_LISTED])
        more = counts[name] - _MOST_LISTED
        yield f"Bearing on {name}: {listed}" + (f"; and {more:,} more." if more > 0 else ".")


def _marked(log: LogView, record: Record) -> str:
    undone = corrections_in(log).reversing(record)
    return _label(log.entry_of(record)) + (f" (reversed at {undone.position})" if undone else "")


def _corrections(log: LogView, after: int) -> Iterator[str]:
    """Those of any subject, since an invoice has more on it than credits."""
    corrections = corrections_in(log)
    records = filter(corrections.may_touch, log.records(after + 1))
    found = [one for one in corrections.among(records) if one.old]
    for one in found[:_MOST_LISTED]:
        yield f"At {one.position}: {corrections.told(one)}"
    if found[_MOST_LISTED:]:
        more = counted(len(found) - _MOST_LISTED, "more correction")
        yield Message("And {}. {} tells each.", more, Run("log"))


def _label(entry: Entry) -> str:
    if entry.reverses is not None:
        return f"{entry.position} {entry.type}, of {entry.reverses}"
    names = (getattr(entry.event, field, None) for field in ("id", "service", "study", "quarter"))
    subject = next((f" {name}" for name in names if name), "")
    dated = f", dated {date_of(entry.day)}" if getattr(entry.event, "date", None) else ""
    return f"{entry.position} {entry.type}{subject}{dated}"


def _candidates(market: Market, upgrades: set[str], after: int) -> Iterator[Record]:
    """At least the events that have borne on these upgrades, at any position."""
    log = market.log
    streams = log.streams_naming("upgrade", upgrades)
    streams |= {SERVICE.of(name) for name, _ in log.named_in("service", streams)}
    anywhere = UPGRADE, STUDY, INTEREST, PARAMETERS, READINGS, UNCOMPLETED, BASE_PLAN, RESOURCE
    for record in log.records(after + 1):
        named = record.stream in streams or kind_of(record.stream) in anywhere
        if named and (record.day <= market.day or UPGRADE.holds(record.stream)):
            yield record


class _Settled(NamedTuple):
    """An upgrade's figures as of `reach`, where the rates or the factors, as `ending`, then end."""

    figures: Figures
    reach: Day
    ending: str = ""


def _changes(
    log: LogView, groups: list[list[Record]], upgrades: set[str], day: Day
) -> Iterator[Change]:
    def share(starts: list[int]) -> dict[int, dict[str, _Settled]]:
        numbers = [n for start in starts for n in range(start, len(groups))[:_STEPS_IN_A_ROW]]
        settled = _after_each(log, [groups[number] for number in numbers], upgrades, day)
        return dict(zip(numbers, settled, strict=True))

    after = ChainMap(*spread(log, share, [*range(0, len(groups), _STEPS_IN_A_ROW)]))
    known: dict[str, _Settled] = {}
    for number, group in enumerate(groups):
        first = group[0]
        for name, now in after[number].items():
            was = known.get(name) or _as_far_as_known(
                FollowingMarket(log.at(_before(log, first.position)), date_of(day)), name
            )
            known[name], label = now, _step_label(log, group)
            if now.reach < day:
                label += f" (as of {date_of(now.reach)}, where the {now.ending} then known end)"
            for row in compare(was.figures, now.figures):
                yield Change(label, first.position, first.type, date_of(now.reach), *row)


def _after_each(
    log: LogView, groups: list[list[Record]], upgrades: set[str], day: Day
) -> Iterator[dict[str, _Settled]]:
    """For each step, those of the upgrades that it bears on."""
    market = None
    for group in tracked("Trying each event", groups):
        position = log.batches.whole(group[0].position)
        market = market.at(position) if market else FollowingMarket(log.at(position), date_of(day))
        reached = touched(market, {(record.stream, record.type, record.day) for record in group})
        yield {name: _as_far_as_known(market, name) for name in sorted(upgrades & reached.keys())}


def _before(log: LogView, position: int) -> int:
    """The last position before an event's step."""
    end = log.batches.whole(position)
    while position > 1 and log.batches.whole(position - 1) == end:
        position -= 1
    return position - 1


def _step_label(log: LogView, group: list[Record]) -> str:
    labels = [_label(log.entry_of(record)) for record in group[:_MOST_IN_A_LABEL]]
    if more := len(group) - len(labels):
        labels.append(f"and {more:,} more")
    return "; ".join(labels)


def _as_far_as_known(market: FollowingMarket, upgrade: str) -> _Settled:
    """An early position may lack later rates or factors."""
    ending = ""
    while True:
        try:
            settled = {upgrade: market.totals(upgrade)} if upgrade in market.upgrades else {}
            return _Settled(figures_of(market, settled, net_rr=True), market.day, ending)
        except CannotSettle as error:
            market = FollowingMarket(market.log, date_of(error.first_day - 1))
            ending = "rates" if isinstance(error, MissingRate) else "response factors"
