"""The charges on a bill other than credits: as the tariffs now work them out, and as invoiced."""

from collections.abc import Iterator, Mapping, Sequence

from ledger.core.days import ALWAYS, NEVER, Day, month_end
from ledger.core.errors import counted, quoted
from ledger.core.money import to_cents
from ledger.core.progress import tracked
from ledger.cutover.old_books import cutover_day
from ledger.store import bulk
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.close import ISSUED
from ledger.subledger.issued import IssueHead, heads_in, issues_in
from ledger.subledger.rules.lines import ROLL_IN as ROLL_IN
from projections.report.spellings import speller
from projections.settlement import parallel
from projections.settlement.inputs import Market
from projections.settlement.tariffs import Charge, ChargeKey, MonthsCharges, Waiting, tariffs

# For fewer months, starting workers costs more than it saves.
_MANY_MONTHS = 24


def charges_of(
    log: LogView, month: str, party: str | None = None, *, with_gaps: bool = False
) -> MonthsCharges:
    charges = MonthsCharges(wants_gaps=with_gaps)
    # The old books billed the months through the cut-over.
    for tariff in tariffs().values() if month_end(month) > cutover_day(log) else ():
        tariff.add_charges(log, month, party, charges)
    return charges


def charges_by_month(
    log: LogView, months: Sequence[str], party: str | None = None, *, with_gaps: bool = False
) -> dict[str, MonthsCharges]:
    def work(some: list[str]) -> dict[str, MonthsCharges]:
        labels = tracked("Working out charges", some)
        return {m: charges_of(log, m, party, with_gaps=with_gaps) for m in labels}

    if len(months) < _MANY_MONTHS:
        return work(list(months))
    shares = parallel.spread(log, work, list(months))
    return dict(sorted(pair for share in shares for pair in share.items()))


def issued_charges(log: LogView, first: Day = ALWAYS, last: Day = NEVER) -> Iterator[Charge]:
    """The lines of the invoices dated from `first` through `last`."""
    spelt = speller(log)
    for issue in heads_in(log, max(first, cutover_day(log) + 1), last):
        for invoice in issue.invoices:
            for line in invoice.charges:
                what = line.part, line.item, line.code, spelt(line.payer), spelt(line.payee)
                key = ChargeKey(line.month, spelt(invoice.party), *what)
                yield Charge(key, line.description, to_cents(line.amount))


@once_a_view
def issues_with_roll_ins(log: LogView, last: Day = NEVER) -> list[IssueHead]:
    """At least those that invoiced one. The database finds them, so the others are not read."""
    since = cutover_day(log) + 1
    streams = bulk.streams_with(log, [*map(ISSUED.of, issues_in(log))], since, ROLL_IN)
    days = sorted(day for day in map(month_end, ISSUED.names_in(streams)) if day <= last)
    return [issue for day in days for issue in heads_in(log, day, day)]


def first_charged(market: Market) -> Day:
    """No credit or charge is for an earlier day."""
    days = [min(upgrade.funded_on, upgrade.in_service) for upgrade in market.upgrades.values()]
    days += (day for tariff in tariffs().values() for day in tariff.first_days(market))
    return max(min(days, default=NEVER), cutover_day(market.log) + 1)


def waiting_warnings(waiting: Mapping[Waiting, str]) -> Iterator[str]:
    """One for each cause."""
    by_cause: dict[str, list[Waiting]] = {}
    for charges, cause in sorted(waiting.items()):
        by_cause.setdefault(cause, []).append(charges)
    for cause, (first, *rest) in by_cause.items():
        more = f", and {counted(len(rest), 'other')}," if rest else ""
        yield (
            f"The {first.part} of {quoted(first.party)} for {first.month}{more} cannot be worked, "
            f"and wait for a later close. {cause}"
        )
