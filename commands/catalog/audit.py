"""The log itself, replay, verification and exports."""

from typing import Annotated

from commands.catalog import Command, Report
from commands.catalog.action import Action
from commands.catalog.topics import BOOKS
from ledger.events.fields import Kind


class EraseSource(Action, name="sources erase", handler="commands.actions.sources:erase_source"):
    """Erase a kept source file for good. Its events stay, and so does its SHA-256."""

    heading, title = "Erase a source file", "Erase the source file {sha256:.12}"
    examples = ('sources erase 5f1c0a9b --reason "It has account numbers"',)
    arguments = ("sha256",)
    moves_balances = False

    sha256: Annotated[str, Kind("text"), "The file's SHA-256, or its first 8 digits."]
    reason: Annotated[str, Kind("text"), "Why, for the auditor."]


ENTRIES = [
    EraseSource,
    Command("sources get", "commands.cli.sources:get"),
    Report(
        "sources list",
        "projections.audit.sources:posted_files",
        "",
        title="Source files",
        topic=BOOKS,
        is_live=True,
    ),
    Command("replay", "commands.cli.replay:replay"),
    Command("verify", "commands.cli.verify:verify"),
    Command("export log", "commands.cli.export:log"),
    Command("export evidence", "commands.cli.export:evidence"),
    Command("export journal", "commands.cli.export:journal"),
    Command("export beancount", "commands.cli.export:beancount"),
    Command("export trial-balance", "commands.cli.export:trial_balance"),
    Command("migrate", "commands.cli.migrate:migrate"),
    Command("backup", "commands.cli.backup:backup"),
    Command("restore", "commands.cli.backup:restore"),
    Command("reconcile", "commands.cli.reconcile:reconcile"),
    Report(
        "diff",
        "commands.actions.replay:diff",
        "110 113",
        arguments=("since", "until"),
        title="What moved between two points in the log",
        topic=BOOKS,
    ),
    Report(
        "steps",
        "projections.audit.changes:steps",
        "--party PS1 --as-of 2009-12-31",
        title="What each event changed",
        topic=BOOKS,
    ),
    Report(
        "log",
        "projections.audit.log:event_log",
        "--upgrade U1 --limit 20",
        title="Every event, as a table",
        topic=BOOKS,
    ),
]
