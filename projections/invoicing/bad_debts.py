"""The lines of a bill that cancel a bad debt's charges. Its credits are adjusted instead."""

from collections.abc import Iterator

from ledger.core.days import Day, date_of
from ledger.store.view import LogView
from ledger.subledger.cancellations import BAD_DEBT, Cancellation, bad_debts_in
from projections.invoicing.roll_ins import roll_in_charges
from projections.report.spellings import speller
from projections.settlement.tariffs import Charge, ChargeKey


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
