"""The web application: the gate in front, then the pages and the API."""

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from commands.access.settings import Settings, portal_url
from commands.approval.desk import Desk
from commands.python_api import Ledger
from commands.web import health
from commands.web.access import gate
from commands.web.access.limiter import Limiter
from commands.web.access.link import NEW_LEDGER_PATH, OneTimeLink, TimedCode
from commands.web.access.provider import Provider
from commands.web.api import answers, routes
from commands.web.figures.presence import Presence
from commands.web.figures.sharing import Figures
from commands.web.pages import (
    actions,
    approvals,
    audit,
    bank,
    documents,
    events,
    exports,
    forecasts,
    month,
    new_ledger,
    overviews,
    party,
    payouts,
    preview,
    reports,
    sign_in,
)
from commands.web.pages.patience import Patience
from commands.web.pages.site import problem_page
from commands.web.problems import Problem, as_problem
from commands.web.turns import Turns


def create_app(
    ledger: Ledger,
    *,
    max_upload_bytes: int = 20 * 2**20,
    max_downloads: int = 2,
    company: Settings | None = None,
    smtp: str | None = None,
    rates_url: str | None = None,
    cores: int = 0,
) -> FastAPI:
    """With no `cores`, it starts no worker processes, and works reports out in threads."""
    app = FastAPI(
        # FastAPI's own documentation pages load scripts from another site.
        openapi_url=None,
        redirect_slashes=False,
        dependencies=[Depends(gate.check_role)],
    )
    app.state.auditors_figures = auditors = Figures.with_own_cache(ledger, cores)
    app.state.figures = Figures(ledger, cores) if ledger.database.may_post() else auditors
    app.state.ledger = app.state.figures.ledger
    app.state.is_https = (
        (company.portal_url if company else portal_url()).lower().startswith("https:")
    )
    app.state.rates_url = rates_url
    app.state.limiter = Limiter(ledger.database)
    app.state.provider = Provider(company) if company else None
    app.state.link = OneTimeLink()
    app.state.awaits_a_ledger = not ledger.database.holds_ledger()
    app.state.new_ledger_code = TimedCode(NEW_LEDGER_PATH)
    app.state.desk = Desk(ledger, smtp)
    app.state.downloads = Turns(max_downloads)
    app.state.max_upload_bytes = max_upload_bytes
    # The last that is added is the first that a request passes.
    app.add_middleware(Patience)
    app.add_middleware(Presence)
    app.add_middleware(gate.Gate, refuse=_refuse)
    for kind in (HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refuse)
    reading = overviews, party, reports, forecasts, documents, payouts, bank, events, audit, exports
    for module in (health, sign_in, month, actions, preview, approvals, *reading, routes):
        module.add_routes(app)
    if app.state.awaits_a_ledger:
        new_ledger.add_routes(app)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    problem: Problem = as_problem(error)
    if request.scope["path"].startswith(gate.API):
        return answers.problem_response(problem)
    if problem.status == 401 and "authorization" not in request.headers:
        return sign_in.ask_for(request)
    return problem_page(request, problem)
