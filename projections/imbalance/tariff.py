"""Energy imbalance on the bill: a line for each band."""

from collections.abc import Iterable, Iterator, Sequence

from ledger.core.days import Day, month_end, month_named
from ledger.core.doubts import DoubtKind
from ledger.core.money import to_cents
from ledger.core.streams import kind_of, month_in, monthly
from ledger.imbalance.aggregates import metered_months
from ledger.imbalance.events import IMBALANCE
from ledger.parameters.events import PARAMETERS
from ledger.readings.events import READINGS
from ledger.store.view import LogView
from projections.settlement.inputs import Market
from projections.settlement.tariffs import (
    Change,
    ChangedStreams,
    Charge,
    ChargeKey,
    Gap,
    MonthsCharges,
    Suspects,
    Tariff,
)


class EnergyImbalance(Tariff):
    part, place, income_account = "energy imbalance", 40, "Income:EnergyImbalance"

    def add_charges(self, log: LogView, month: str, party: str | None, to: MonthsCharges) -> None:
        from projections.imbalance.reports import imbalance_bill

        rows = imbalance_bill(log, month=month, customer=party)
        to.warnings += rows.warnings
        for row in rows:
            bands = [
                ("Band 1", f"{row.netted_mwh:,f} MWh, netted over the month", row.netted_amount),
                ("Band 2", "Settled by the hour", row.band_2_amount),
                ("Band 3", "Settled by the hour", row.band_3_amount),
            ]
            to.charges += (
                Charge(ChargeKey(month, row.customer, self.part, band), told, to_cents(amount))
                for band, told, amount in bands
                if amount or band == "Band 1"
            )
            if to.wants_gaps and row.missing_hours:
                to.gaps += self._gaps(log, month, row.customer)

    def _gaps(self, log: LogView, month: str, customer: str) -> Iterator[Gap]:
        from projections.imbalance.months import billed_months

        for one in billed_months(log, month, customer):
            for warning in one.warnings():
                whose, matter = (month, one.customer, self.part, ""), f"meter hours of {month}"
                cause, cents = f"{month} has {one.lack}. Import them.", one.bill.total_cents
                yield Gap(DoubtKind.INCOMPLETE, *whose, matter, cause, cents, if_billed=warning)

    def first_days(self, market: Market) -> Iterable[Day]:
        metered = metered_months(market.log, None, None)[:1]
        return (month_named(month_in(name)).first for name in metered)

    def suspects(self, key: ChargeKey, changed: ChangedStreams) -> Iterator[Suspects]:
        last = month_end(key.month)
        yield Suspects([IMBALANCE.of(monthly(key.month, key.party))], last)
        yield Suspects(changed.of_kinds(PARAMETERS, READINGS), last)

    def stale_days(self, market: Market, changes: Sequence[Change], since: int) -> Iterable[Day]:
        read = IMBALANCE, PARAMETERS, READINGS
        return (day for stream, _, day in changes if kind_of(stream) in read)


TARIFF = EnergyImbalance()
