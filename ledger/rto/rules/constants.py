"""The constants of RTO West's draft rates."""

from decimal import Decimal

from ledger.core.parameters import Parameter


def _whole(name: str, default: int, clause: str, meaning: str, least: int, most: int) -> Parameter:
    return Parameter(name, Decimal(default), clause, meaning, Decimal(least), Decimal(most), True)


MONTHS = _whole("access_months", 12, "RTO Ex. I, I.B", "Monthly access is annual ÷ this.", 1, 12)
WEEKS = _whole("access_weeks", 52, "RTO Ex. I, I.C", "Weekly access is annual ÷ this.", 1, 53)
DAYS = _whole("access_days", 6, "RTO Ex. I, I.D", "Daily access is weekly ÷ this.", 1, 7)
HOURS = _whole("access_hours", 16, "RTO Ex. I, I.E", "Hourly access is daily ÷ this.", 1, 24)
FIRST_REFERENCE_YEAR = _whole(
    "first_reference_year", 1999, "RTO Ex. I, II.A", "The Reference Period starts.", 1970, 2199
)
RESERVE_PERCENT = Parameter(
    "reserve_percent",
    Decimal(15),
    "RTO Ex. J",
    "The Reserve Requirement, as a percentage of Operating Expenses.",
    most=Decimal(100),
)
RESERVE_YEARS = _whole(
    "reserve_years", 2, "RTO Ex. J", "A short reserve is made up over this many years.", 1, 100
)
RATE_DECIMALS = _whole(
    "rto_rate_decimals",
    4,
    "Interpretation",
    "RTO rates are published to this many decimals.",
    0,
    12,
)
