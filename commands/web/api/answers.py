"""The bodies of the API's answers. Pydantic describes them for the OpenAPI document."""

import json
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Response
from pydantic import Field

from commands.access.tokens import ROLES
from commands.actions import receipt as receipts
from commands.output.tables.data import json_row, plain
from commands.web import problems
from commands.web.api.rows import row_model
from ledger.core import doubts
from ledger.core.errors import Source
from ledger.core.places import place_of
from projections.crediting.differences import Difference

Row = TypeVar("Row")
_Move: Any = row_model(Difference)


@dataclass
class Me:
    holder: str
    role: Annotated[str, Field(json_schema_extra={"enum": [*ROLES]})]
    party: str | None
    position: int


@dataclass
class Page(Generic[Row]):
    title: str
    position: Annotated[int, Field(description="The log position that these rows are true of.")]
    hash: Annotated[str, Field(description="The hash of the event at that position.")]
    total: Annotated[int | None, Field(description="Rows on all pages. The log gives null.")]
    next: Annotated[str | None, Field(description="The next page's path and query.")]
    notes: list[str]
    warnings: list[str]
    rows: list[Row]


@dataclass
class Place:
    file: str
    sheet: str | None
    line: int | None


@dataclass
class Fault(Place):
    field: str
    problem: str
    remedy: str


@dataclass
class Problem:
    error: str
    faults: list[Fault]


@dataclass
class Answer:
    option: Annotated[str, Field(description="As on the command line, such as --accept sign.")]
    effect: str
    arguments: Annotated[dict[str, Any], Field(description="What to add to the request.")]


@dataclass
class Doubt(Place):
    field: str
    kind: str
    cause: str
    at_stake: Annotated[str | None, Field(description="Dollars, where that is known.")]
    answers: list[Answer]
    place: Annotated[str, Field(description="All its rows, as the parameter `answer` names them.")]


@dataclass
class Doubted(Problem):
    doubts: Annotated[list[Doubt], Field(description="Those of the faults that options answer.")]


@dataclass
class Posted:
    position: int
    type: str
    id: str | None


@dataclass
class Skipped(Place):
    position: int
    reversed: bool


@dataclass
class Receipt:
    dry_run: bool
    posted: list[Posted]
    skipped: list[Skipped]
    moves: list[_Move] | None
    notes: list[str]
    warnings: list[str]
    lines: Annotated[
        list[dict[str, Any]] | None, Field(description="The rows that the command prints.")
    ]
    batch: Annotated[int | None, Field(description="The position of the batch's record.")]
    totals: Annotated[
        list[dict[str, Any]] | None, Field(description="A cut-over's, to tie to the old books.")
    ]


@dataclass
class Waiting:
    pending: Annotated[int, Field(description="The number to approve or reject it by.")]
    preview: Receipt


@dataclass
class Pending:
    pending: int
    state: Annotated[str, Field(description="waiting, approved, rejected or returned.")]
    title: str
    proposed_by: str
    proposed_at: str
    decided_by: str | None
    decided_at: str | None
    reason: str | None
    preview: Receipt | None = None


OF_POSTING: dict[int, tuple[str, Any]] = {
    200: ("A dry run, or nothing was new.", Receipt),
    201: ("The events are in the log.", Receipt),
    202: ("Nothing is posted yet: it waits for approval.", Waiting),
    413: ("The body is too large.", Problem),
    422: ("It has faults, or doubts to answer. Nothing was posted.", Doubted | Problem),
}


def as_json(content: Any, status: int = 200) -> Response:
    text = json.dumps(content, default=lambda it: vars(it) if is_dataclass(it) else plain(it))
    return Response(text, status, media_type="application/json")


def receipt_of(receipt: receipts.Receipt) -> Receipt:
    return Receipt(
        dry_run=receipt.dry_run,
        posted=[Posted(entry.position, entry.type, entry.id) for entry in receipt.entries],
        skipped=[
            Skipped(*_place(row.source), row.position, row.reversed) for row in receipt.skipped
        ],
        moves=None if receipt.moves is None else [json_row(row) for row in receipt.moves],
        notes=receipt.notes,
        warnings=receipt.warnings,
        lines=None if receipt.lines is None else [json_row(row) for row in receipt.lines],
        batch=receipt.batch,
        totals=None if receipt.totals is None else [json_row(row) for row in receipt.totals],
    )


def problem_response(problem: problems.Problem) -> Response:
    faults = [Fault(*_place(source), *told) for source, *told in problem.faults]
    asked = [_doubt(fault) for fault in problem.faults if isinstance(fault, doubts.Doubt)]
    body = Doubted(problem.message, faults, asked) if asked else Problem(problem.message, faults)
    response = as_json(body, problem.status)
    response.headers.update(problem.headers)
    if problem.status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _doubt(doubt: doubts.Doubt) -> Doubt:
    at_stake = None if doubt.at_stake is None else f"{doubt.at_stake:.2f}"
    offered = [Answer(one.option, one.effect, _as_parameters(one)) for one in doubt.answers]
    where, rows = _place(doubt.source), place_of(doubt.source, doubt.lines)
    return Doubt(*where, doubt.field, doubt.kind, doubt.problem, at_stake, offered, rows)


def _as_parameters(answer: doubts.Answer) -> dict[str, Any]:
    """In a form that a query and a body both take."""
    return dict.fromkeys(answer.arguments, answer.option.written or True)


def _place(source: Source) -> tuple[str, str | None, int | None]:
    return source.file, source.sheet or None, source.line or None
