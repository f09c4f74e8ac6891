"""Keeping the saved standing true of the log. Only what later events touch is worked again."""

import threading
from contextlib import nullcontext, suppress

from ledger.core.days import ALWAYS, NEVER, Day, date_of, month_end, month_of, quarter_span
from ledger.core.errors import LedgerError
from ledger.core.streams import kind_of, name_of
from ledger.crediting.events import PAYMENTS, SERVICE, UPGRADE
from ledger.invoicing.events import PAPERWORK
from ledger.invoicing.events.cash import CASH, PAYOUTS, PLAN
from ledger.invoicing.issued import closed_months, issues_in
from ledger.parameters.events import PARAMETERS
from ledger.rto.events.exports import EXPORTS
from ledger.rto.events.rates import RTO
from ledger.rto.events.service import FEES
from ledger.store.view import LogView, once_a_view
from projections.invoicing.forward import accounts, charges, credits, storage
from projections.invoicing.forward.books import Books
from projections.invoicing.invoices import Scope
from projections.invoicing.saved_standing import NOTHING, SavedStanding
from projections.invoicing.spellings import speller, spellings
from projections.report.options import today
from projections.settlement.checkpoints import may_use
from projections.settlement.inputs import Market
from projections.settlement.staleness import touched

# Events are often posted some weeks after their dates. Those should touch nothing old.
_LAG_DAYS = 59
_MOVE_NO_CHARGE = (*PAPERWORK, PAYMENTS, CASH, PLAN)
_RTO = RTO, FEES, EXPORTS
# Requests that come together wait for one of them to do the work. A writer waits for nobody.
_working = threading.Lock()


def books_after(log: LogView, scope: Scope, day: Day) -> Books:
    """For work that looks at no day before this one. One upgrade is quickly read in full."""
    if scope.upgrade is None and (cut := _cut(log, day)) < day:
        books = _books(log, scope, cut)
        if books.saved.first <= day:
            return books
    return Books(log, scope)


def closed_books(log: LogView, scope: Scope, day: Day = NEVER) -> Books:
    """Like `books_after`, for work that has nothing to read until a month is closed."""
    return books_after(log, scope, day) if closed_months(log) else Books(log, scope)


def afresh(log: LogView, day: Day) -> SavedStanding:
    return _follow(log, NOTHING, log, day)


def _cut(log: LogView, asked: Day) -> Day:
    """The end of a quarter, some way before the last close."""
    done = closed_months(log)
    latest = month_end(done[-1]) if done else min(asked, today())
    return quarter_span(month_of(max(ALWAYS, latest - _LAG_DAYS + 1)).quarter)[0] - 1


@once_a_view
def _books(log: LogView, scope: Scope, cut: Day) -> Books:
    return Books(log, scope, _saved(log, cut))


@once_a_view
def _saved(log: LogView, cut: Day) -> SavedStanding:
    if not may_use(log) or log.through < NEVER or cut < ALWAYS:
        return NOTHING
    # Whatever stops this work, such as a missing rate, is for the report itself to meet or not.
    with suppress(LedgerError), nullcontext() if log.database.in_transaction else _working:
        old, then, day = _kept(log, cut)
        may_keep = _may_keep(log)
        # Made for one report alone, it would cost more than it saves.
        if old is NOTHING and not (may_keep and storage.can_keep(log)):
            return NOTHING
        new = _follow(log, old, then, day)
        if new is not old and may_keep:
            storage.keep(log, new)
        return new
    return NOTHING


def _may_keep(log: LogView) -> bool:
    latest = log.store.recorder.head()
    return log.cache == "use" and not log.pending and log.position == latest


def _kept(log: LogView, cut: Day) -> tuple[SavedStanding, LogView, Day]:
    """The stored one if it is of use, the log that it is true of, and the day to take it to."""
    with log.database.reading() as connection:
        kept = storage.read(connection)
    if kept and kept.saved and kept.saved.spellings == spellings(log):
        done, day = closed_months(log), kept.saved.day
        then = log.at(kept.position)
        same = _closed_by(log, day) == _closed_by(then, day)
        if same and (not done or day <= month_end(done[-1])):
            return kept.saved, then, max(cut, day)
    return NOTHING, log, cut


def _closed_by(log: LogView, day: Day) -> list[list[str]]:
    """A position can lie between the two events of a close."""
    both = closed_months(log), issues_in(log)
    return [[month for month in months if month_end(month) <= day] for months in both]


def _follow(log: LogView, old: SavedStanding, then: LogView, day: Day) -> SavedStanding:
    """The same object, if nothing has changed."""
    market = Market(log, date_of(NEVER))
    every = [] if old is NOTHING else log.changes_since(then.position)
    changes = [c for c in every if c[2] <= old.day or UPGRADE.holds(c[0]) or kind_of(c[0]) in _RTO]
    stale = {
        name for name, first in touched(market, changes, then.position).items() if first <= old.day
    }
    new, parties = credits.follow(log, old, then, stale, day)
    new.spellings = spellings(log)
    dated = {stream for stream, _, first in changes if first <= old.day}
    kinds = set(map(kind_of, dated))
    charged = min(old.first, _charges_stale_from(market, changes, then.position))
    if charged <= day or PAYOUTS in kinds:
        new.charges = charges.follow(log, old.charges, charged, day)
    parties |= set(map(speller(log), CASH.names_in(dated)))
    if day > old.day or PARAMETERS in kinds or bool(new.left_out) != bool(old.left_out):
        return accounts.follow(log, new, None)
    if parties:
        return accounts.follow(log, new, parties)
    return new if dated or new != old else old


def _charges_stale_from(market: Market, changes: list[tuple[str, str, Day]], since: int) -> Day:
    """It may err early, never late. Of services, only those granted in a study have charges."""
    changes = [
        change
        for change in changes
        if kind_of(change[0]) not in _MOVE_NO_CHARGE
        if not SERVICE.holds(change[0]) or name_of(change[0]) in market.studies.requests
    ]
    if not changes:
        return NEVER
    days = [day for stream, _, day in changes if not UPGRADE.holds(stream)]
    if any(kind_of(stream) in _RTO for stream, _, _ in changes):
        # A rate rests on a whole year's figures.
        days.append(ALWAYS)
    sponsored = {
        name for name, one in market.upgrades.items() if not (one.founders or one.designated)
    }
    before = Market(market.log.at(since), date_of(NEVER)).upgrades
    sponsored -= {name for name, one in before.items() if one.founders or one.designated}
    days += (day for name, day in touched(market, changes, since).items() if name not in sponsored)
    return min(days, default=NEVER)
