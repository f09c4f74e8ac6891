"""One pass straight down the log, shared among the cores. No index or rule comes into it."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

from sqlalchemy import func, select

from ledger.core.days import ALWAYS, Day
from ledger.core.errors import LedgerError
from ledger.core.money import to_cents
from ledger.core.progress import tracked
from ledger.crediting.events import CreditPaid, UpgradeFunded
from ledger.cutover.old_books import cutover_day
from ledger.store.entry import REVERSAL, Entry
from ledger.store.mentions import Mention, Samples
from ledger.store.tables import events
from ledger.store.view import LogView
from projections.audit.chain import Flaw, filed, follows, name_break, time_flaw
from projections.settlement import parallel

_SECTIONS = 48
# Upgrade, payee, payer and sponsor.
CashKey = tuple[str, str | None, str | None, str | None]


@dataclass
class Walk:
    """The first flaw of each kind, and what the events say.

    `cash` is from any cut-over through `cash_day`.
    """

    cash_day: Day
    chain: Flaw | None = None
    times: Flaw | None = None
    misfiled: Flaw | None = None
    mentions: set[Mention] = field(default_factory=set)
    last_dated: Day = ALWAYS
    cash: Counter[CashKey] = field(default_factory=Counter)
    # The credits with no payer, on any day.
    paid_by_provider: Counter[Day] = field(default_factory=Counter)


def walk(log: LogView, cash_day: Day) -> Walk:
    """It stops at a break in the chain."""
    size = max(1000, log.position // _SECTIONS + 1)

    def share(firsts: list[int]) -> list[tuple[int, Walk]]:
        samples = Samples()
        return [
            (first, _section(log, first, first + size - 1, Walk(cash_day), samples))
            for first in tracked("Reading the log", firsts)
        ]

    shares = parallel.spread(log, share, list(range(1, log.position + 1, size)))
    whole = Walk(cash_day)
    for _, part in sorted(section for sections in shares for section in sections):
        whole.times, whole.misfiled = whole.times or part.times, whole.misfiled or part.misfiled
        if part.chain:
            whole.chain = part.chain
            break
        whole.mentions |= part.mentions
        whole.last_dated = max(whole.last_dated, part.last_dated)
        whole.cash.update(part.cash)
        whole.paid_by_provider.update(part.paid_by_provider)
    return whole


def _section(log: LogView, first: int, last: int, found: Walk, samples: Samples) -> Walk:
    ((before,),) = log.database.rows(
        select(func.max(events.c.position)).where(events.c.position < first)
    )
    previous = before and log.record(before)
    # A million amounts are added as they are, and only their sums are turned into cents.
    cash: dict[CashKey, Decimal] = defaultdict(Decimal)
    cutover = cutover_day(log)
    for record in log.records(first, last):
        if not follows(record, previous):
            found.chain = name_break(log, record, previous)
            return found
        found.times = found.times or time_flaw(record, previous)
        previous = record
        entry: Entry | Flaw = found.misfiled or filed(log, record)
        if isinstance(entry, Flaw):
            found.misfiled = entry
            continue
        event, sign = entry.event, 1
        if entry.day > found.last_dated:
            found.last_dated = entry.day
        if entry.type == REVERSAL:
            # One that cannot be read is the flaw of its own section.
            with suppress(LedgerError):
                event, sign = (log.entry(entry.reverses) or entry).event, -1
        else:
            samples.add(event)
        if entry.day <= cutover:
            continue
        if type(event) is CreditPaid and event.payer is None:
            found.paid_by_provider[entry.day] += sign * to_cents(event.amount)
        if entry.day > found.cash_day:
            continue
        if type(event) is CreditPaid:
            cash[event.upgrade, event.payee, event.payer, None] += sign * event.amount
        elif type(event) is UpgradeFunded:
            cash[event.upgrade, None, None, event.sponsor] += sign * (event.amount or 0)
    found.mentions = samples.take_mentions()
    found.cash = Counter({key: to_cents(amount) for key, amount in cash.items()})
    return found
