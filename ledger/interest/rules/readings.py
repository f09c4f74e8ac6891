"""What gridledger does where FERC's regulation is silent."""

from ledger.core.readings import Interpretation

DAY_COUNT = Interpretation(
    "day_count",
    "18 CFR 35.19a",
    "The regulation gives no day count. The default is `actual_days`.",
)
INTEREST_ROUNDING = Interpretation(
    "interest_rounding",
    "18 CFR 35.19a",
    "Under every convention, interest is carried exact within a quarter and rounded once, when it "
    "is compounded. A month's figure is the rise in the quarter's rounded total. A worksheet that "
    "rounds each month by itself can differ by a cent in a quarter.",
)
