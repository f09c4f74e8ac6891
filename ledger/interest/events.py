"""Interest rates and the day count."""

from typing import Any, ClassVar, Literal

from ledger.core.days import ALWAYS, Day, quarter_span
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event

INTEREST = StreamKind("interest", Stale.TARIFFS | Stale.ACCOUNTS)
# Its only stream.
RATES = "rates"


class InterestRateSet(Event, name="InterestRateSet"):
    """FERC published its interest rate for a quarter.

    Fields:
        quarter: The rate is for this quarter.
        rate_percent: This is the annual rate: write 7.5 for 7.5%.
    """

    setting_for = ("quarter",)
    example: ClassVar[dict[str, Any]] = {"quarter": "2026Q3", "rate_percent": "6.75"}

    quarter: f.QuarterLabel
    rate_percent: f.Percent

    def stream(self) -> str:
        return INTEREST.of(RATES)

    def day(self) -> Day:
        return quarter_span(self.quarter)[0]


class InterestConventionSet(Event, name="InterestConventionSet"):
    """The ledger counts the days of interest in another way.

    Fields:
        convention: A day earns the annual rate ÷ the days in its year (`actual_days`), the annual
            rate ÷ 365 (`fixed_365`), or its part of a monthly factor that is rounded to four
            decimals (`monthly_factors`).
        quarter: The convention holds from this quarter. By default it holds from the beginning.
    """

    setting_for = ("quarter",)
    example: ClassVar[dict[str, Any]] = {"convention": "monthly_factors", "quarter": "2026Q1"}

    convention: Literal["actual_days", "fixed_365", "monthly_factors"]
    quarter: f.QuarterLabel | None = None

    def stream(self) -> str:
        return INTEREST.of(RATES)

    def day(self) -> Day:
        return ALWAYS if self.quarter is None else quarter_span(self.quarter)[0]
