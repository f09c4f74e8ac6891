"""The bodies of the API's answers. Routes fill them in, and pydantic describes them."""

from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field

from commands.web.access.tokens import ROLES
from commands.web.api.rows import row_model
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


@dataclass
class Doubt(Place):
    field: str
    kind: str
    cause: str
    at_stake: Annotated[str | None, Field(description="Dollars, where that is known.")]
    answers: list[Answer]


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
