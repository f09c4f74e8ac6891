"""The RTO's charges on the bill: a line for each charge under each agreement."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ledger.core.days import ALWAYS, NEVER, Day, month_named
from ledger.core.money import to_cents
from ledger.core.streams import kind_of
from ledger.parameters.events import PARAMETERS
from ledger.readings.events import READINGS
from ledger.rto.aggregates import rto_in
from ledger.rto.events.exports import EXPORTS
from ledger.rto.events.rates import RTO
from ledger.rto.events.service import FEES, USE
from ledger.rto.rules.model import NotPosted
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.tariffs import (
    Change,
    ChangedStreams,
    Charge,
    ChargeKey,
    MonthsCharges,
    Suspects,
    Tariff,
    Waiting,
)


class RtoCharges(Tariff):
    part, place, income_account = "RTO charges", 50, "Income:RtoCharges"

    def add_charges(self, log: LogView, month: str, party: str | None, to: MonthsCharges) -> None:
        if not (customers := self.holders(log)):
            return
        from projections.rto.charges import charges
        from projections.rto.gaps import gaps

        try:
            rows = charges(log, month=month, customer=party)
        except NotPosted as error:
            if party is not None:
                to.waiting[Waiting(month, party, self.part)] = str(error)
                return
            # One customer's missing input must not hold up the others.
            for customer in sorted({*customers.values()}):
                self.add_charges(log, month, customer, to)
            return
        to.notes += rows.notes
        to.warnings += rows.warnings
        if to.wants_gaps:
            to.gaps += gaps(log, month, party, self.part)
        for row in rows:
            key = ChargeKey(month, row.customer, self.part, row.agreement, row.charge)
            cents = to_cents(row.amount)
            to.charges.append(Charge(key, row.description, cents, row.quantity, row.unit, row.rate))

    def first_days(self, market: Market) -> Iterable[Day]:
        return (agreement.first for agreement in rto_in(market.log).agreements.values())

    def suspects(self, key: ChargeKey, changed: ChangedStreams) -> Iterator[Suspects]:
        month = month_named(key.month)
        yield Suspects([USE.of(key.item), FEES.of(key.item)], month.stop - 1, month.first)
        yield Suspects(changed.of_kinds(PARAMETERS, READINGS, RTO, FEES), month.stop - 1)
        # Notice of an extension may be dated after the months that it adds.
        yield Suspects(changed.of_kinds(RTO), NEVER)

    def stale_days(self, market: Market, changes: Sequence[Change], since: int) -> Iterable[Day]:
        for stream, _, day in changes:
            if kind_of(stream) in (RTO, FEES, EXPORTS):
                # A rate rests on a whole year's figures.
                yield ALWAYS
            elif kind_of(stream) in (USE, PARAMETERS, READINGS):
                yield day

    def holders(self, log: LogView) -> Mapping[str, str]:
        return {name: agreement.customer for name, agreement in rto_in(log).agreements.items()}


TARIFF = RtoCharges()
