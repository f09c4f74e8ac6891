"""The lines of a bill for late interest and for a plan's interest. The subledger works them out."""

from collections.abc import Iterable, Iterator

from ledger.core.days import date_of, month_end, month_named
from ledger.core.money import dollars
from ledger.interest.aggregates import rates_in
from ledger.store.view import LogView
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import Kind
from ledger.subledger.rules.interest import InstalmentInterest, MonthsInterest
from ledger.subledger.rules.replay import AccountReplay
from projections.settlement.tariffs import Charge, ChargeKey
from projections.subledger.accounts import earning_replays


def interest_now(log: LogView, months: Iterable[str], party: str | None) -> Iterator[Charge]:
    """Of these months, as now known."""
    wanted = set(months)
    for name, replay in earning_replays(log, party).items() if wanted else ():
        replay.through(month_end(max(wanted)))
        yield from interest_charges(log, name, replay, wanted)


def interest_charges(
    log: LogView, party: str, replay: AccountReplay, months: Iterable[str]
) -> Iterator[Charge]:
    """The replay has earned through the last of the months."""
    for month in sorted(replay.interest.months.keys() & months):
        earned = replay.interest.months[month]
        if earned.late_cents:
            key = ChargeKey(month, party, Kind.LATE_INTEREST.value)
            yield Charge(key, _late_wording(log, month, earned), earned.late_cents)
        for due in (due for due in earned.instalments if due.cents):
            key = ChargeKey(month, party, Kind.PLAN_INTEREST.value, due.invoice)
            yield Charge(key, _instalment_wording(replay.account, due), due.cents)


def _late_wording(log: LogView, month: str, earned: MonthsInterest) -> str:
    sums = "; on ".join(
        f"{dollars(span.cents):,} overdue, {date_of(span.first)} to {date_of(span.last)}"
        for span in earned.late_spans
    )
    return f"On {sums}, at {rates_in(log).of(month_named(month)).rate_percent:f}% a year"


def _instalment_wording(account: Account, due: InstalmentInterest) -> str:
    principal = dollars(account.plan_of(due.invoice).principals[due.number - 1])
    return (
        f"Interest with instalment {due.number} of {due.of}. Its principal of {principal:,}, "
        f"due on {date_of(due.due)}, is on {due.invoice}"
    )
