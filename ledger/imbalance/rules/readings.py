"""What gridledger does where WAPA's rate schedule is silent."""

from ledger.core.readings import Interpretation

BAND_LIMITS = Interpretation(
    "band_limits",
    "Bands 1 and 2",
    "A deviation exactly at a limit is within it. With a zero schedule, the MW limits decide. A "
    "negative schedule counts by its size.",
)
AVERAGE_COST = Interpretation(
    "average_cost",
    "Band 1",
    "The month's average is the plain mean over all the customer's metered hours, whatever their "
    "band. It is not rounded.",
)
DAYS_EXTREMES = Interpretation(
    "days_extremes",
    "Band 3",
    "The day's highest and lowest costs come from the customer's metered hours of that day.",
)
MISSING_HOURS = Interpretation(
    "missing_hours",
    "Bands 1 and 3",
    "Missing hours can move the average, the highest and the lowest. A report of such a month has "
    "a warning that names them, and a close bills it only if it is told to.",
)
IMBALANCE_ROUNDING = Interpretation(
    "imbalance_rounding",
    "Bands 1 to 3",
    "Each hour's amount and the netted amount are rounded to the cent, a half away from zero.",
)
NEGATIVE_COST = Interpretation(
    "negative_cost",
    "Bands 1 to 3",
    "A negative cost is used as it is. Taking more then earns money, and taking less costs.",
)
