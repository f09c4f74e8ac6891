"""What a close bills for a bad debt: its charges, and what a correction takes off its credits.

Cedar's January was 5,000, and 4,000 of that is a bad debt. A correction then makes January 2,000.
The close bills −3,000 for the correction, and adds 3,000 back, since Cedar never paid that. So the
bad debt is now 1,000, and whoever bore it has lost only that.
"""

from collections import Counter
from collections.abc import Container, Iterable, Iterator

from ledger.core.days import Day, date_of, month_end
from ledger.core.doubts import Doubt, DoubtKind
from ledger.core.errors import Source
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.posting.references import reference_at
from ledger.store.view import LogView
from ledger.subledger.cancellations import BAD_DEBT, Cancellation, bad_debts_in
from ledger.subledger.rules.lines import PROVIDER, Flow, UnpaidLine, charge_name
from projections.invoicing.own_lines import Addition, OwnLine, added_before, differences_to_bill
from projections.invoicing.roll_ins import roll_in_charges
from projections.report.spellings import speller
from projections.settlement.tariffs import Charge, ChargeKey
from projections.subledger.differences import ChargeDifference


def one_off_charges(log: LogView, last: Day, party: str | None = None) -> Iterator[Charge]:
    """Those of every roll-in and bad debt, for the months through a day."""
    yield from roll_in_charges(log, last, party)
    for debt in (debt for debt in bad_debts_in(log) if debt.billed_on <= last):
        yield from (one for one in _charges(log, debt) if party in (None, one.key.party))


def _charges(log: LogView, debt: Cancellation) -> Iterator[Charge]:
    spelt, told = speller(log), f"as a bad debt of {date_of(debt.entry.day)}"
    own = ChargeKey(debt.month, spelt(debt.party), BAD_DEBT)
    if paid_out := debt.cents - sum(debt.lines.values()):
        yield Charge(own, f"Cancelled {told}", -paid_out)
    for line, cents in ((line, cents) for line, cents in debt.lines.items() if line.is_charge):
        item, creditor, cancelled = (
            line.flow.item,
            spelt(line.creditor),
            f"For {line.month}, cancelled {told}",
        )
        yield Charge(own._replace(item=item, payee=creditor), cancelled, -cents)
        if creditor:
            theirs = own._replace(party=creditor, item=item)
            yield Charge(theirs._replace(payer=own.party), cancelled, cents)
            if debt.provider_pays:
                yield Charge(theirs, f"Owed by the provider in place of {own.party}", -cents)


def corrected_bad_debts(log: LogView, day: Day) -> Iterator[Addition]:
    """For invoices of that day. They also undo an earlier one, if its cause has been undone."""
    added = added_before(log, "corrected_bad_debt")
    changes = _lowered(log, day, added)
    changes.subtract(added)
    for line, cents in changes.items():
        if cents and month_end(line.month) < day:
            told = f"That keeps a bad debt in step with the corrections of {line.month}."
            yield Addition(line, cents, "corrected_bad_debt", told)


def _lowered(log: LogView, day: Day, added: Container[OwnLine]) -> Counter[OwnLine]:
    """What has come off each line since its bad debts, as far as they go, latest first."""
    lowered = Counter[OwnLine]()
    for debt in reversed(bad_debts_in(log)):
        for line, cents in debt.lines.items():
            own = OwnLine.of(log, line.month, line.flow)
            difference = differences_to_bill(log, day)[own]
            if line.is_charge or not (difference or own in added):
                continue
            now = own.due(log, difference)
            fall = own.invoiced(log, debt.entry.position) - now - lowered[own]
            part = max(0, min(cents, line.signed(fall)))
            lowered[own] += line.signed(part)
            if debt.provider_pays and line.creditor:
                taken_over = Flow(line.flow.item, PROVIDER, line.creditor)
                lowered[OwnLine.of(log, line.month, taken_over)] -= part
    return lowered


def charges_cancelled_twice(log: LogView, corrected: Iterable[ChargeDifference]) -> Iterator[Doubt]:
    """No adjustment can lower the bad debt of a charge, so the desk has to record it anew."""
    lowered = Counter[UnpaidLine]()
    for key, cents in ((row.key, row.cents) for row in corrected if not row.key.payer):
        flow = Flow(charge_name(key.part, key.item, key.code), key.party, key.payee)
        lowered[UnpaidLine(key.month, flow, is_charge=True)] -= cents
    for debt in bad_debts_in(log):
        if cents := (lowered & Counter(debt.lines)).total():
            reference = reference_at(log, debt.entry.position) or ""
            cause = Message(
                "A correction takes {} off charges that this bad debt has cancelled already. Run "
                "{}, close the month, and record what is then unpaid as a new bad debt.",
                *(f"{dollars(cents):,}", Run("reverse", reference)),
            )
            about = DoubtKind.TWICE, Source(reference), "", cause, dollars(cents)
            yield Doubt(*about, accepting=f"credits {debt.party} with that sum a second time")
