"""The tasks that reports serve, in the portal's order, and names in plain words."""

from typing import NamedTuple

from commands import catalog


class Topic(NamedTuple):
    """A tariff's topic has `streams`: a ledger uses it if it has a stream of one of these kinds."""

    title: str
    subject: str | None = None
    streams: tuple[str, ...] = ()

    @property
    def reports(self) -> list[str]:
        own = [report for report in catalog.reports().values() if report.topic == self]
        return [report.name for report in sorted(own, key=lambda report: report.rank)]


CASH = Topic("Invoices and cash")
CREDITS = Topic("Credits and balances")
LOOK_AHEAD = Topic("Look ahead")
BOOKS = Topic("Check the books")
RULES = Topic("Rates and rules")
COST_ALLOCATION = Topic(
    "Studies and cost allocation",
    "cost_allocation",
    ("study", "base-plan", "facility", "uncompleted", "zone-load", "resource"),
)
FACTORS = Topic("Response factors", "factors", ("factors",))
IMBALANCE = Topic("Energy imbalance", "imbalance", ("imbalance",))
ATC = Topic("Transfer capability", "atc", ("path",))
RTO = Topic("RTO rates and charges", "rto", ("rto", "rto-fees", "rto-use", "rto-exports"))
TOPICS = [CASH, CREDITS, LOOK_AHEAD, BOOKS, RULES, COST_ALLOCATION, FACTORS, IMBALANCE, ATC, RTO]

_CAPITALS = {"rr": "RR", "mw": "MW", "mwh": "MWh", "rto": "RTO", "atc": "ATC", "ttc": "TTC"}
_CAPITALS |= {"por": "point of receipt", "pod": "point of delivery", "id": "ID"}


def plain_name(report: str) -> str:
    if report.startswith("explain "):
        return in_words(report.replace(" ", ": ", 1))
    declared = catalog.reports().get(report)
    return declared.title if declared and declared.title else in_words(report)


def in_words(name: str) -> str:
    """An event type, field or option as people write it: "UpgradeFunded", "annual_rr"."""
    spaced = "".join(f" {c}" if c.isupper() else " " if c in "_-" else c for c in name)
    text = " ".join(_CAPITALS.get(word, word) for word in spaced.lower().split())
    return text[:1].upper() + text[1:]
