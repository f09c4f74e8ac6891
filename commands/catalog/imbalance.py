"""WAPA's energy imbalance."""

from commands.catalog import Command, Report, link
from commands.catalog.topics import IMBALANCE

_REPORTS = "projections.imbalance.reports"

ENTRIES = [
    Command("imbalance import", "commands.cli.imbalance:import_"),
    Report(
        "imbalance bill",
        f"{_REPORTS}:imbalance_bill",
        "--month 2009-11",
        "customer",
        title="Imbalance bills",
        topic=IMBALANCE,
    ),
    Report(
        "imbalance hours",
        f"{_REPORTS}:imbalance_hours",
        "--month 2009-11",
        "customer",
        title="Imbalance hour by hour",
        topic=IMBALANCE,
        links={"amount": link("explain imbalance", "customer", "date", "hour")},
    ),
    Report(
        "explain imbalance",
        "projections.imbalance.explanation:explain_imbalance",
        "--customer Mesa --date 2009-11-01 --hour 19",
        "customer",
    ),
]
