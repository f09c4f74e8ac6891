"""What gridledger does where FERC's regulation is silent."""

from ledger.core.readings import Interpretation

DAY_COUNT = Interpretation(
    "day_count",
    "18 CFR 35.19a",
    "FERC's regulation does not say how to count days. The default convention is `actual_days`.",
)
INTEREST_ROUNDING = Interpretation(
    "interest_rounding",
    "18 CFR 35.19a",
    "Under every convention, interest is added up without rounding through a quarter, and is "
    "rounded once, at the quarter's end. A month's figure is the quarter's rounded total at the "
    "end of that month, less the rounded total a month earlier. A worksheet that rounds each "
    "month separately can differ by a cent in a quarter.",
)
