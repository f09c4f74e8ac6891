"""Response factors from a network model."""

from typing import Annotated

from commands.catalog import Command, Report
from commands.catalog.action import Action, TableReading
from commands.catalog.topics import FACTORS
from commands.catalog.values import File
from ledger.events.fields import Kind

FILES = "summer.raw --branches branches.csv --points points.csv"


class NetworkModel(TableReading):
    model: Annotated[File, Kind("file"), "A MATPOWER or PSS/E RAW case."]
    branches: Annotated[
        File,
        Kind("file"),
        "Each upgrade's branch: upgrade, from_bus, to_bus, and perhaps circuit, outage_from_bus, "
        "outage_to_bus and outage_circuit.",
    ]
    points: Annotated[
        File, Kind("file"), "What each point is: point, bus or area, and perhaps weight."
    ]


class ComputeFactors(NetworkModel):
    """List the response factors of a MATPOWER or PSS/E RAW case. It needs no ledger."""

    upgrade: Annotated[str | None, "Only this upgrade."] = None
    por: Annotated[str | None, "Only from this point of receipt."] = None
    pod: Annotated[str | None, "Only to this point of delivery."] = None
    by_point: Annotated[bool, "List each point's own factor, and not each pair's."] = False


class ImportFactors(
    Action, NetworkModel, name="factors import", handler="commands.actions.factors:import_factors"
):
    """Post the factors of a MATPOWER or PSS/E RAW case, from a month on.

    They replace what that month has for the same upgrades. Importing twice is safe.
    """

    heading, title = "Import response factors", "Import the factors of {model}"
    examples = (f"factors import {FILES} --month 2009-06",)
    arguments = ("model",)
    lists_events, creates_ledger = False, True

    month: Annotated[str, Kind("month"), "The first month that they hold."]


ENTRIES = [
    Command("factors compute", "commands.cli.factors:compute"),
    ImportFactors,
    Report(
        "factors",
        "projections.factors.reports:factors",
        "--month 2009-06",
        title="Factors between points",
        topic=FACTORS,
    ),
    Report(
        "factors points",
        "projections.factors.reports:point_factors",
        "--month 2009-06",
        title="Each point’s own factor",
        topic=FACTORS,
    ),
    Report(
        "explain factor",
        "projections.factors.explanation:explain_factor",
        "--upgrade U1 --por WEST --pod EAST --month 2009-06",
    ),
]
