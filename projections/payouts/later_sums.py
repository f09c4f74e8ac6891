"""Keeping a payer's lump sums in order of date, whatever the order in which they are posted.

January is owed to Mesa and February to Bluff. A sum of 30 March was posted, and paid Mesa. A sum of
16 March is posted after it, and takes January. So the first is moved from Mesa to Bluff, by two
events of 30 March that add up to nothing. Interest is then as if both had come in turn.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ledger.core.days import Day, month_end
from ledger.core.errors import Source
from ledger.core.money import split, to_cents
from ledger.crediting.events import PAYMENTS, CreditPaid
from ledger.events.batch import PAY
from ledger.events.reversal import EventReversed
from ledger.payouts.rules.lump_sum import spread
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView
from ledger.subledger.rules.lines import PROVIDER, Flow, UnpaidLine
from projections.payouts.unpaid_lines import refunds_by_flow

# With any of these options, the desk chose the lines, and `pay` may not choose again.
NARROWING = "payee", "upgrade", "to"
Payment = tuple[Entry, CreditPaid]


def later_lump_sums(log: LogView, payer: str, day: Day) -> list[Payment]:
    """The payments after a day whose lines `pay` chose for this payer."""
    streams = [PAYMENTS.of(upgrade) for upgrade in log.names("upgrade")]
    return [
        (entry, paid)
        for entry, paid in of_type(log.streams(streams, day + 1), CreditPaid)
        if (paid.payer or PROVIDER) == payer
        if (posting := log.batches.containing(entry.place)) and posting.action == PAY
        if not any(given.option in NARROWING for given in posting.arguments)
    ]


def without(log: LogView, payments: Sequence[Payment]) -> LogView:
    reversals = []
    for position, (entry, _) in enumerate(payments, log.position + 1):
        reversal = EventReversed(reverses=entry.position, reason="Only tried")
        reversals.append(Entry.of(reversal, Source("pay"), entry))
        reversals[-1].position = position
    return log.trying(reversals) if payments else log


def moves(
    still_open: Mapping[UnpaidLine, int],
    paid_now: Iterable[tuple[str | None, Flow, int]],
    later: Iterable[Payment],
) -> Iterator[tuple[Day, Flow, int]]:
    """What brings each later sum to the lines that it would have paid in its turn.

    `still_open` are the lines without any of those sums. `paid_now` has the month, the flow and
    the cents of each of the new sum's payments.
    """
    unpaid, refunds = defaultdict[str, Counter[Flow]](Counter), refunds_by_flow(still_open)
    for line, cents in still_open.items():
        if not line.is_refund:
            unpaid[line.month][line.flow] = cents
    for month, flow, cents in paid_now:
        if month is not None:
            unpaid[month][flow] -= cents
        elif cents < 0:
            refunds[flow] += cents
    posted: dict[Day, Counter[Flow]] = defaultdict(Counter)
    for entry, paid in later:
        posted[entry.day][Flow(paid.upgrade, paid.payer or PROVIDER, paid.payee)] += to_cents(
            paid.amount
        )

    for day, was in sorted(posted.items()):
        if was.total() <= 0:
            continue
        invoiced = [(month, +unpaid[month]) for month in sorted(unpaid) if month_end(month) <= day]
        lump, now = spread(was.total(), invoiced, +refunds), Counter[Flow]()
        for month, lines in lump.paid:
            unpaid[month].subtract(lines)
            now.update(lines)
        refunds.subtract(lump.set_off)
        now.subtract(lump.set_off)
        # What finds no line stays with the payees that had it.
        now.update(split(lump.beyond_cents, +was))
        flows = sorted(now.keys() | was.keys())
        yield from ((day, flow, now[flow] - was[flow]) for flow in flows if now[flow] != was[flow])
