"""The desk's first page: the month's steps, and what needs attention."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from fastapi import FastAPI, Request, Response

from commands.access.tokens import DESK, ROLES
from commands.actions.outbox import Attempts, attempts_in
from commands.approval import pending
from commands.approval.proposals import Proposal
from commands.catalog.interest import UpdateRates
from commands.catalog.options import read_value
from commands.web.access.gate import allow
from commands.web.access.reader import CallersReader, LatestReader, Reader, query_of
from commands.web.pages import actions, overviews
from commands.web.pages.portfolio import portfolio
from commands.web.pages.site import clocks, redirect
from commands.web.pages.waiting import Section, patiently, with_sections
from ledger.bank.book import bank_book, has_statements
from ledger.core.days import Day, date_of, month_of
from ledger.subledger.events.close import INVOICES
from projections.bank.reconciliation import Proof, proof
from projections.invoicing.month import open_and_closed
from projections.report.options import today

_DECIDED_LOOKED_AT = 10


def add_routes(app: FastAPI) -> None:
    app.get("/")(home)
    app.get("/month")(month)
    app.post("/rates/update", dependencies=actions.GUARDED)(update_rates)


@allow(*ROLES)
def home(request: Request, reader: CallersReader) -> Response:
    """The month is always as it stands now, so a day or a position asks for the overview."""
    if reader.holder.party is not None:
        return redirect("/party", **clocks(request))
    if reader.is_own_books:
        return portfolio(request, reader)
    if reader.holder.role != DESK or clocks(request):
        return overviews.overview(request, reader)
    return month(request, reader)


@allow(DESK)
def month(request: Request, reader: LatestReader) -> Response:
    if reader.is_own_books:
        return redirect("/", **clocks(request))
    log, database = reader.view, request.app.state.ledger.database
    named = read_value("month", "month", query_of(request).get("month"))
    opened, closed = reader.apart(
        lambda there: open_and_closed(there.view, named), ("month", named)
    )
    decided = pending.latest(database, _DECIDED_LOOKED_AT)
    waiting, attempts = pending.waiting(database), attempts_in(database)
    bank, statement_to = reader.apart(_bank_proof, "bank proof")
    # One that was proposed again has a later row with the same title and parties.
    newest = {
        (row.title, *(row.dealings.parties if row.dealings else ())): row
        for row in [*decided[::-1], *waiting]
    }
    return with_sections(
        request,
        "month.html",
        _attention(request, reader, attempts, [one.month.label for one in (opened, closed) if one]),
        bank=bank,
        statement_to=statement_to and date_of(statement_to),
        has_later_statement=closed is not None and statement_to >= closed.month.stop,
        reader=reader,
        open=opened,
        is_closed=bool(log.existing([INVOICES.of(opened.month.label)])),
        closed=closed,
        is_empty=not (closed or opened.inputs),
        waiting=waiting,
        sent_back=[
            row
            for row in newest.values()
            if row.state in (pending.RETURNED, pending.REJECTED)
            and row.is_of(reader.holder.name)
            and not row.is_withdrawn
        ],
        last_over=month_of(month_of(today()).first - 1).label,
        today=date_of(today()),
        by_mail=bool(request.app.state.desk.smtp),
        troubled={one.month for some in attempts.values() for one in some.values()},
    )


@allow(DESK)
def update_rates(request: Request) -> Response:
    from commands.intake.download import prime_rate_series

    def work() -> Response:
        series = prime_rate_series(request.app.state.rates_url)
        return actions.start(request, Proposal.of(UpdateRates(series=series)))

    return patiently(request, "Getting the prime rate", work)


def _bank_proof(reader: Reader) -> tuple[Proof | None, Day]:
    """With the last day of the bank's statements."""
    if not has_statements(log := reader.view):
        return None, 0
    accounts = bank_book(log).bank.accounts
    return proof(log, today()), max((account.last_day for account in accounts), default=0)


def _attention(
    request: Request, reader: Reader, attempts: dict[str, Attempts], months: list[str]
) -> list[Section]:
    """The quickest come first."""
    report, found = reader.report, []

    def cash() -> dict[str, Any]:
        accounts = report("accounts")
        overdue = sorted((row for row in accounts if row.overdue > 0), key=lambda row: -row.overdue)
        overpaid = [row for row in accounts if row.overpaid]
        unfinished = reader.view.sources.unfinished
        suspense = reader.apart(lambda there: [*bank_book(there.view).unexplained()], "suspense")
        return {
            "overdue": overdue,
            "overpaid": overpaid,
            "suspense": suspense,
            "unfinished": unfinished,
        }

    def mail() -> dict[str, Any]:
        unsent = Counter(row.month for row in report("invoices unsent"))
        trouble = [(n, to, one) for n in sorted(attempts) for to, one in attempts[n].items()]
        return {"unsent": sorted(unsent.items(), reverse=True), "trouble": trouble}

    def recovery() -> dict[str, Any]:
        """Of the open month, or if all is well there, of the last one closed."""
        for label in months:
            rows = report("allocate recovery", month=label)
            if (short := [row for row in rows if row.unrecovered]) or rows.warnings:
                return {"recovery_month": label, "unrecovered": short, "twice": rows.warnings}
        return {}

    def corrections() -> dict[str, Any]:
        rows = report("resettlement")
        return {"corrections": rows, "held": rows.warnings}

    def section(label: str, work: Callable[[], dict[str, Any]]) -> Section:
        def noted() -> dict[str, Any]:
            concerns = work()
            found.append(any(concerns.values()))
            # All is well only if every section has been worked out.
            return concerns | {"all_well": len(found) == len(sections) and not any(found)}

        return Section(label, "attention.html", noted)

    sections = [
        section("Checking accounts and cash", cash),
        section("Looking for unsent invoices", mail),
        section("Looking for unrecovered costs", recovery),
        section("Looking for corrections", corrections),
        section("Looking for old months", lambda: {"late_months": report("aging").warnings}),
    ]
    coming = Section("Looking ahead", "upcoming.html", lambda: {"upcoming": report("upcoming")})
    return [*sections, coming]
