"""What a forecast's page adds to a report's: its cases, and for the value a chart and a workbook.

The cases are in the page's address, as the parameter `case`, so the page can be sorted, paged and
bookmarked. Adding one only leads to a longer address, and nothing is stored.
"""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from markupsafe import Markup

from commands import catalog, intake
from commands.access.tokens import AUDITOR, DESK, ROLES
from commands.actions.cases import ledger_of
from commands.actions.scenario import check_tried
from commands.catalog.posting import PostFiles
from commands.output.documents import render
from commands.output.documents.chart import bar_chart
from commands.output.documents.value import case_grid, value_document, year_grid
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, Reader, query_of
from commands.web.batches import Uploaded
from commands.web.pages import actions, downloads, forms
from commands.web.pages.links import page_of
from commands.web.pages.site import redirect
from commands.web.problems import Problem
from projections.crediting.own_dealings import names_known_to
from projections.forecast.value import Valuation, valuation

VALUE = "forecast value"
# A proxy refuses an address of more than about 8,000 bytes, and escaping can double the length.
_LONGEST_CASES = 3500
_OPTIONAL = {"to": "to {}", "mw": "reserving {} MW", "rate": "at {}"}


def add_routes(app: FastAPI) -> None:
    app.get("/case")(add_case)
    app.post("/case", dependencies=actions.GUARDED)(add_file)
    app.get("/value")(value_file)


@allow(*ROLES)
def add_case(request: Request) -> Response:
    """The boxes of the new case start with `new_`. The others are those of the report."""
    query = query_of(request)
    new = {name[4:]: query.pop(name).strip() for name in [*query] if name.startswith("new_")}
    upgrade, day = new.get("upgrade"), new.get("day")
    if not (upgrade and day):
        raise Problem(400, "Give the new case its upgrade and its day.")
    if "impact_mw" not in new:
        return _with_case(query, f"roll in {upgrade} on {day}")
    words = [f"request {new['impact_mw']} MW on {upgrade} from {day}"]
    words += (form.format(new[name]) for name, form in _OPTIONAL.items() if name in new)
    return _with_case(query, " ".join(["own", *words] if "own" in new else words))


@allow(DESK, AUDITOR)
def add_file(reader: CallersReader, uploaded: Uploaded, form: actions.Filled) -> Response:
    if not (files := uploaded.get("file")):
        raise Problem(400, "Choose a file of events.")
    query, log = dict(form), reader.view
    name = (query.pop("new_name", "").strip() or files[0].name).replace("=", " ")
    command = PostFiles(files=tuple(files))
    checked = check_tried(ledger_of(log), log, command, intake.read_files(files, log))
    events = [
        {"type": entry.type, **entry.event.model_dump(mode="json", exclude_defaults=True)}
        for entry in checked.entries
    ]
    return _with_case(query, f"{name}={json.dumps(events, separators=(',', ':'))}")


def _with_case(query: dict[str, str], case: str) -> Response:
    report = catalog.report_named(query.pop("report", VALUE))
    query["case"] = "\n".join(dict.fromkeys([*query.get("case", "").splitlines(), case]))
    if len(query["case"]) > _LONGEST_CASES:
        raise Problem(400, "These cases have too many events for a page. Use the command line.")
    return redirect(page_of(report), **query)


@allow(*ROLES)
def value_file(request: Request, reader: CallersReader) -> Response:
    """The value of each account as a file, with its cash by year. An XLSX has live formulas."""
    query = query_of(request)
    extension = downloads.format_in(query, ("xlsx", "pdf", "html", "csv", "json"))
    options = {name: text for name, text in query.items() if name not in ("format", "known_at")}

    def make(there: Reader) -> tuple[str, bytes]:
        valued: Valuation = there.call(valuation, "party", options)
        content, _ = render(value_document(valued, extension), extension)
        return f"value {valued.whose[:60]} {valued.start}", content

    name, content = downloads.prepared(request, reader, make)
    return downloads.attachment(content, name, extension)


def cases_of(reader: Reader, options: Mapping[str, str]) -> dict[str, Any]:
    """For the template: each case with its name, and the upgrades that a new one may be on."""
    lines = filter(None, map(str.strip, options.get("case", "").splitlines()))
    if (party := reader.holder.party) is None:
        upgrades = forms.known_names(reader.view, "upgrade")
    else:
        upgrades = reader.apart(
            lambda there: sorted(names_known_to(there.view, party, "upgrade") or ()), "own upgrades"
        )
    named = {line: line.partition("=")[0] if line[-1] in "]}" else line for line in lines}
    return {"cases": named, "case_upgrades": upgrades}


def value_parts(valued: Valuation) -> dict[str, Any]:
    years = year_grid(valued)
    return {"by_case": case_grid(valued), "by_year": years, "chart": Markup(bar_chart(years))}
