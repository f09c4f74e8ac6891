"""What every page shares: templates, links that keep the two clocks, and the error page."""

from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from commands.access import sessions
from commands.catalog.topics import in_words
from commands.web.pages.marks import marks_on
from commands.web.pages.wording import code_in_quotes, in_portal_words, plainly
from commands.web.problems import Problem
from ledger.core.days import date_of, month_of
from ledger.core.errors import FERC_RATES_PAGE, counted
from ledger.core.money import dollars
from ledger.core.wording import from_data
from ledger.crediting.aggregates.stated import is_own_books

FOLDER = Path(__file__).parent
CLOCKS = ("as_of", "known_at")
MOST_LISTED = 30

_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(FOLDER / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters["from_cents"] = dollars
_templates.filters["dollars"] = lambda amount: f"{'−' if amount < 0 else ''}${abs(amount):,.2f}"
_templates.filters["signed"] = lambda amount: (
    f"{'−' if amount < 0 else '+' if amount else ''}${abs(amount):,.2f}"
)
_templates.filters["grouped"] = "{:,}".format
_templates.filters["counted"] = counted
_templates.filters["in_words"] = in_words
_templates.filters["worded"] = in_portal_words
_templates.filters["code_in_quotes"] = code_in_quotes
_templates.filters["month_name"] = lambda month: f"{date_of(month.first):%B %Y}"
_templates.filters["next_quarter"] = lambda day: month_of(day.toordinal() + 1).quarter
_templates.filters["moment"] = lambda when: f"{str(when)[:16].replace('T', ' ')} UTC"
_templates.filters["from_data"] = from_data
_templates.filters["plainly"] = plainly
_templates.globals["marks_on"] = marks_on
_HEADINGS = {
    400: "That cannot be shown",
    403: "Not allowed",
    404: "Not found",
    409: "That has changed",
    413: "Too large",
    422: "Nothing was posted",
    429: "Too many attempts",
    503: "Not available just now",
}


def url(path: str, /, **query: Any) -> str:
    """Names go in the query, never the path, because they may hold slashes or be ".."."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


def clocks(request: Request) -> dict[str, str]:
    return {name: value for name in CLOCKS if (value := request.query_params.get(name, "").strip())}


def html(request: Request, template: str, /, **context: Any) -> str:
    session, chosen = request.state.session, clocks(request)

    def link(path: str, /, **query: Any) -> str:
        return url(path, **chosen | query)

    def has_own_books() -> bool:
        return is_own_books(request.app.state.ledger.view_at())

    return _templates.get_template(template).render(
        holder=request.state.holder,
        form_key=sessions.form_key(session) if session else "",
        path=request.scope["path"],
        query=dict(request.query_params),
        url=url,
        clocks=chosen,
        ferc_rates_page=FERC_RATES_PAGE,
        link=link,
        most_listed=MOST_LISTED,
        **{"reader": None, "is_own_books": has_own_books} | context,
    )


def render(request: Request, template: str, /, status: int = 200, **context: Any) -> Response:
    return HTMLResponse(html(request, template, **context).encode("utf-8", "replace"), status)


def redirect(path: str, /, **query: Any) -> Response:
    return RedirectResponse(url(path, **query), 303)


def problem_page(request: Request, problem: Problem) -> Response:
    heading = _HEADINGS.get(problem.status, "That did not work")
    # The trouble may be that the ledger cannot be read.
    context = {"heading": heading, "problem": problem, "is_own_books": lambda: False}
    response = render(request, "problem.html", problem.status, **context)
    response.headers.update(problem.headers)
    return response
