"""One customer's month of meter data."""

from ledger.core.days import Day
from ledger.core.money import exact
from ledger.core.streams import monthly
from ledger.imbalance.events import IMBALANCE, EnergyMetered, MeteredHour
from ledger.imbalance.rules.bands import Hour
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry
from ledger.store.view import LogView

FIGURES = ("taken_mw", "scheduled_mw", "index_1", "index_2")


class MeteredMonthAggregate(Aggregate, kind=IMBALANCE):
    """`rows` has a position and the figures, by day and hour. A later one replaces the earlier."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.first: EnergyMetered | None = None
        self.rows: dict[tuple[Day, int], tuple[int, MeteredHour]] = {}

    def apply(self, entry: Entry) -> None:
        if isinstance(event := entry.event, EnergyMetered):
            self.first = self.first or event
            self.rows.update(((entry.day, row.hour), (entry.position, row)) for row in event.hours)

    def hours(self) -> list[Hour]:
        return [
            Hour._make([*key, *(exact(getattr(row, name)) for name in FIGURES), position])
            for key, (position, row) in self.rows.items()
        ]


def metered_months(log: LogView, month: str | None, customer: str | None) -> list[str]:
    """Their names, by month and then customer. Every event of one may have been reversed."""
    months = log.names("metered month") if month is None else {month}
    if customer is not None:
        return sorted(monthly(label, customer) for label in months)
    return sorted(IMBALANCE.names_in(log.streams_naming("metered month", months)))
