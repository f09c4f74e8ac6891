"""What gridledger does where WAPA's rate schedule is silent."""

from ledger.core.readings import Interpretation

BAND_LIMITS = Interpretation(
    "band_limits",
    "Bands 1 and 2",
    "An imbalance that is exactly at a band's limit is inside that band. If the schedule is zero, "
    "only the limits in MW apply. If the schedule is negative, its minus sign is ignored in "
    "working out the limits.",
)
AVERAGE_COST = Interpretation(
    "average_cost",
    "Band 1",
    "The month's average cost is the simple average over all the customer's metered hours, "
    "whatever their band. It is not rounded.",
)
DAYS_EXTREMES = Interpretation(
    "days_extremes",
    "Band 3",
    "The day's highest and lowest costs are taken from the hours of that day for which the "
    "customer has meter data.",
)
MISSING_HOURS = Interpretation(
    "missing_hours",
    "Bands 1 and 3",
    "Missing hours can change the month's average cost, and a day's highest and lowest costs. A "
    "report on such a month has a warning that names the missing hours. A close bills that month "
    "only if you tell it to.",
)
IMBALANCE_ROUNDING = Interpretation(
    "imbalance_rounding",
    "Bands 1 to 3",
    "Each hour's amount, and the month's netted amount for band 1, is rounded to the cent. Half a "
    "cent is rounded away from zero.",
)
NEGATIVE_COST = Interpretation(
    "negative_cost",
    "Bands 1 to 3",
    "A negative cost is used as it is. The customer is then paid for taking more than it "
    "scheduled, and pays for taking less.",
)
