"""WAPA's energy imbalance."""

from collections.abc import Mapping
from dataclasses import field
from decimal import Decimal
from typing import Annotated

from commands.catalog import Report, link
from commands.catalog.action import Action, TableReading, Text
from commands.catalog.options import Called
from commands.catalog.topics import IMBALANCE
from commands.catalog.values import File
from ledger.events.fields import Kind

_REPORTS = "projections.imbalance.reports"


class ImportHours(
    Action,
    TableReading,
    name="imbalance import",
    handler="commands.actions.import_hours:import_hours",
):
    """Post hourly meter data from CSV or a workbook.

    The columns are date, hour (ending), taken_mw, scheduled_mw, index_1 and index_2. A date with
    a time of day needs no hour. With a customer column, every customer is imported. Hours that
    the ledger has are restated if they differ.
    """

    heading, title = "Import meter hours", "Import the meter hours in {path}"
    examples = (
        "imbalance import meter.csv --customer Mesa --timezone America/Denver",
        "imbalance import all-customers.csv --prices prices.csv",
        "imbalance import eia.csv --customer Mesa --timezone America/Denver --utc \\\n"
        "    --column 'taken_mw=Demand' --column 'scheduled_mw=Forecast' --prices prices.csv",
    )
    arguments = ("path",)
    moves_balances, lists_events, creates_ledger = False, False, True

    path: Annotated[File, Kind("file"), "The file of hourly meter data."]
    customer: Annotated[
        str | None, "Whose hours they are. Default: every customer in the file's customer column."
    ] = None
    timezone: Annotated[
        Text,
        "The clock to bill by, such as America/Denver. Default: each customer's last, or else "
        "days of 24 hours.",
    ] = None
    utc: Annotated[bool, "Times of day in the files are UTC."] = False
    hour_beginning: Annotated[bool, "Times and hours mark the hour's start."] = False
    clock_hours: Annotated[bool, "When the clocks change, hours go by the clock."] = False
    prices: Annotated[
        File | None, Kind("file"), "Take the indexes, hourly or daily, from this file."
    ] = None
    price_columns: Annotated[
        Mapping[str, tuple[str, ...]],
        Kind("headings"),
        Called("price-column"),
        "Take a field from the column with this heading, in the file of prices.",
    ] = field(default_factory=dict)
    price_ignore: Annotated[
        tuple[str, ...], Kind("lines"), "Leave a column or a sheet out of the file of prices."
    ] = ()
    index_1: Annotated[Decimal | None, "The first index, for every hour."] = None
    index_2: Annotated[Decimal | None, "The second index, for every hour."] = None
    replace: Annotated[bool, "Drop each customer's other hours in its months."] = False


ENTRIES = [
    ImportHours,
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
