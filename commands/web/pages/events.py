"""The event log, and each event's own page with its history."""

from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response

from commands.access.tokens import AUDITOR, DESK
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, query_of
from commands.web.pages import forms
from commands.web.pages.grid import ROWS_ON_A_PAGE, Paging
from commands.web.pages.links import Links
from commands.web.pages.site import render, url
from commands.web.paging import page_of_report
from commands.web.problems import Problem
from ledger.core.descriptions import summary
from ledger.events.registry import event_types
from ledger.store.entry import REVERSAL
from ledger.store.mapper import Record
from ledger.store.view import LogView
from projections.corrections.corrections import corrections_in

_LOG_PAGE_SIZE = 25
_MOST_VERSIONS = 30


class Chapter(NamedTuple):
    """One step of an event's history."""

    position: int
    told: str


def add_routes(app: FastAPI) -> None:
    app.get("/log")(log)
    app.get("/event/{position}")(event)


@allow(DESK, AUDITOR)
def log(request: Request, reader: CallersReader) -> Response:
    """Without a filter it opens at the latest events, which are what the desk looks for."""
    query = query_of(request)
    filtered = bool(query.keys() & {"type", "party", "upgrade", "as_of"})
    if not filtered:
        query.setdefault("after", str(max(0, reader.position - _LOG_PAGE_SIZE)))
    query.pop("page_size", None)
    page = page_of_report(reader, "log", query, _LOG_PAGE_SIZE)
    before = 0 if filtered else int(query["after"])
    earlier = {**query, "after": max(0, before - _LOG_PAGE_SIZE)}
    return render(
        request,
        "log.html",
        reader=reader,
        events=page.table,
        links=Links(request, reader),
        types=sorted(event_types()),
        known={kind: forms.known_names(reader.view, kind) for kind in ("party", "upgrade")},
        previous=url("/log", **earlier) if before else None,
        next=page.next and url("/log", **page.next | {"known_at": query.get("known_at")}),
    )


@allow(DESK, AUDITOR)
def event(request: Request, reader: CallersReader, position: str) -> Response:
    view = reader.view
    is_number = position.isascii() and position.isdigit() and len(position) < 19
    if (record := view.record(int(position)) if is_number else None) is None:
        raise Problem(404, "There is no event at that position.")
    (row,) = reader.report("log", type=record.type, after=record.position - 1, limit=1)
    kind = event_types()[record.type]
    lists: dict[str, Any] = {
        name: Paging(request, name).cut(value, ROWS_ON_A_PAGE // 2)
        for name, value in row.fields.items()
        if isinstance(value, list)
    }
    fixed = not kind.from_desk or record.type == REVERSAL
    return render(
        request,
        "event.html",
        reader=reader,
        event=row,
        about=summary(kind),
        lists=lists,
        links=Links(request, reader),
        approval=view.batches.approval_of(record.position),
        history=_history(view, record),
        is_reversed_whole=reader.holder.role == DESK and kind.reversed_with_its_batch,
        may_change=reader.holder.role == DESK and not fixed and row.reversed_by is None,
    )


def _history(view: LogView, record: Record) -> list[Chapter]:
    """From its first version, through each correction, to its last or its reversal."""
    corrections = corrections_in(view)
    chain = [corrections.made_by(record)]
    while len(chain) < _MOST_VERSIONS and (old := chain[0].old):
        chain.insert(0, corrections.made_by(view.record(old.position) or record))
    while len(chain) < 2 * _MOST_VERSIONS and (new := chain[-1].new):
        if (later := corrections.reversing(view.record(new.position) or record)) is None:
            break
        chain.append(later)
    return [
        Chapter(one.new.position if one.new else one.position, corrections.told(one))
        for one in chain
    ]
