"""The ledger as one caller may see it. Pages, the API and downloads all read through this."""

import datetime as dt
import pickle
import re
import shlex
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Annotated, Any, TypeVar, cast

from fastapi import Depends, Request

from commands import catalog
from commands.access.tokens import AUDITOR, DESK, ROLES, Holder
from commands.actions.cases import CaseInWords
from commands.catalog import Report
from commands.catalog.options import OptionSpec, options_of, read_options
from commands.catalog.topics import Topic
from commands.python_api import Ledger
from commands.web.figures.sharing import Figures
from commands.web.problems import Problem
from ledger.core.caching import cached_property
from ledger.core.days import date_of
from ledger.core.errors import (
    CannotSettle,
    LedgerError,
    StoreError,
    UnreadableEvent,
    nearest,
    quoted,
)
from ledger.core.names import folded
from ledger.core.streams import StreamKind, kind_of
from ledger.crediting.aggregates.stated import is_own_books
from ledger.events.base import PARTY_FIELDS
from ledger.events.fields import Invalid, read_date
from ledger.store.view import LogView
from projections.crediting.own_dealings import names_known_to
from projections.report.names import party_named
from projections.report.table import Table
from projections.settlement.inputs import Market

T = TypeVar("T")
_MOST_LISTED = 30
# These parameters may be given more than once.
_ONE_ON_EACH_LINE = ("case", "party")
# This option turns a report to the provider's own books.
NOT_FOR_A_PARTY = "provider"
_HINT = re.compile(r"\s*Did you mean .*", re.DOTALL)


def roles_for(report: Report) -> tuple[str, ...]:
    return ROLES if report.own_rows else (DESK, AUDITOR)


@cache
def query_options(function: Callable[..., Any]) -> dict[str, OptionSpec]:
    """By their names in a URL: `as_of`, `from`."""
    return {option.key: option for option in options_of(function)}


def example_of(report: Report) -> dict[str, str]:
    """The catalog's example, which is written for the command line, as query parameters."""
    options = query_options(report.load())
    words, positional, query = iter(shlex.split(report.example)), iter(report.arguments), {}
    for word in words:
        if not word.startswith("--"):
            query[next(positional).rstrip("_")] = word
            continue
        name = word[2:].replace("-", "_")
        query[name] = "true" if name in options and options[name].kind == "flag" else next(words)
    return {name: value for name, value in query.items() if name in options}


def refuse_repeats(request: Request, but_for: Collection[str] = ()) -> None:
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if count > 1 and name not in but_for:
            raise _given_twice(name)


def _given_twice(name: str) -> Problem:
    return Problem(400, f"The parameter {quoted(name)} is there twice. Give it once.")


def query_of(request: Request, but_for: Collection[str] = ()) -> dict[str, str]:
    """A form sends its empty boxes too. They count as left out."""
    refuse_repeats(request, [*but_for, *_ONE_ON_EACH_LINE])
    params = request.query_params
    given = ((name, "\n".join(params.getlist(name))) for name in params)
    return {name: value for name, value in given if value.strip() and name not in but_for}


class Reader:
    """Everything it gives is from one position of the log."""

    not_for_the_report: Collection[str] = ()

    def __init__(self, request: Request) -> None:
        self.holder: Holder = request.state.holder
        state = request.app.state
        self._figures: Figures = (
            state.auditors_figures if self.holder.role == AUDITOR else state.figures
        )
        self.ledger = self._figures.ledger
        self._query = query_of(request, self.not_for_the_report)

    @cached_property
    def view(self) -> LogView:
        """The whole log. What a party is shown of it must go through `call` or `party_named`."""
        return self._figures.view(self._query.get("known_at"))

    @property
    def position(self) -> int:
        return self.view.position

    @cached_property
    def hash(self) -> str:
        return self.view.hash

    @cached_property
    def as_of(self) -> dt.date | None:
        try:
            return read_date(self._query["as_of"]) if "as_of" in self._query else None
        except Invalid as error:
            raise Problem(400, f"As of: {error}") from None

    @cached_property
    def _market(self) -> Market:
        return Market(self.view, self.as_of)

    @property
    def day(self) -> dt.date:
        """The day that the request asks for, or else the one that balances choose."""
        return date_of(self._market.day)

    @property
    def lacks_a_rate(self) -> bool:
        """Whether balances stop short of today, for want of an interest rate."""
        return self._market.fell_back

    @property
    def is_own_books(self) -> bool:
        return is_own_books(self.view)

    def reports(self) -> dict[str, Report]:
        found = sorted(catalog.reports().items())
        return {name: report for name, report in found if self.holder.role in roles_for(report)}

    def uses(self, topic: Topic) -> bool:
        """Whether the ledger has a topic's events. For a party, whether its own dealings do."""
        if not topic.streams:
            return True
        if self.holder.party is not None:
            own = self.view.streams_naming("party", [self.holder.party])
            return any(kind_of(stream) in topic.streams for stream in own)
        return any(self.view.more_streams_than(StreamKind(kind), 0) for kind in topic.streams)

    def party_named(self, name: str) -> str:
        """The ledger's spelling of it, if the caller may see that party."""
        self._require_own(name)
        return self.apart(lambda there: there._spelling_of(name), key=("party", name))

    def report(self, name: str, /, **query: Any) -> Table[Any]:
        report = catalog.report_named(name)
        table: Table[Any] = self.call(report.load(), report.own_rows, query, report.is_live)
        return table

    def call(
        self,
        function: Callable[..., Any],
        own_rows: str | None,
        query: Mapping[str, Any],
        is_live: bool = False,
    ) -> Any:
        """Run a projection. For a party, the option `own_rows` is always its own name."""
        given, party = _by_keyword(function, query), self.holder.party
        has_several = "\n" in str(given.get("party"))
        if has_several and (party or query_options(function)["party"].kind != "parties"):
            raise _given_twice("party")
        if self.holder.role not in (DESK, AUDITOR):
            if own_rows is None or party is None:
                raise Problem(403, "A party's token may not read this report.")
            self._require_own(str(given.get(own_rows, party)))
            given[own_rows] = party
        options = read_options(function, given)
        key = None if is_live else (function, pickle.dumps(sorted(options.items())))
        result = self.apart(lambda there: there._run(function, own_rows, options, is_live), key)
        # Others get the same result, and a page may change its table.
        return result.part() if isinstance(result, Table) else result

    def apart(self, work: Callable[["Reader"], T], key: Hashable = None) -> T:
        """Do long work in a worker process, with a reader like this one.

        With a `key`, callers of the same role and party share the result.
        """
        holder, query = self.holder, self._query
        key = key and (holder.role, holder.party, key)
        return self._figures.work_out(
            self.view, lambda view: work(DirectReader(holder, query, view)), holder.token, key
        )

    def _spelling_of(self, name: str) -> str:
        with _in_a_partys_words() if self.holder.party else nullcontext():
            return party_named(self.view, name)

    def _run(
        self,
        function: Callable[..., Any],
        own_rows: str | None,
        options: dict[str, Any],
        is_live: bool,
    ) -> Any:
        view = self.view.at(self.view.position) if is_live else self.view
        if (party := self.holder.party) is None:
            return function(view, **options)
        if options.get(NOT_FOR_A_PARTY):
            raise Problem(403, "A party's token may not read the provider's accounts.")
        for name, value in options.items():
            if name != own_rows and isinstance(value, str):
                self._require_known(party, name, value)
        for case in options.get("case", {}).values():
            # Whether any other events are refused would tell of others' dealings.
            if not isinstance(case, CaseInWords):
                raise Problem(403, "A party's case may only add a request or roll an upgrade in.")
            self._require_known(party, "upgrade", case.upgrade)
        with _in_a_partys_words():
            return function(view, **options)

    def _require_own(self, name: str) -> None:
        if self.holder.party is not None and folded(name) != folded(self.holder.party):
            raise Problem(403, "This token reads only its own party's accounts.")

    def _require_known(self, party: str, option: str, name: str) -> None:
        """Another's name gets the same answer as a name that does not exist."""
        kind = "party" if option in PARTY_FIELDS else option
        known = names_known_to(self.view, party, kind)
        if known is not None and name not in known:
            names = sorted(known, key=lambda one: (folded(one) != folded(name), one))
            listed = ", ".join(names[:_MOST_LISTED]) + (" and more" if names[_MOST_LISTED:] else "")
            others = f" They have: {listed}." if names else ""
            raise Problem(404, f"Your accounts have no {option} {quoted(name)}.{others}")


class DirectReader(Reader):
    """It works everything out itself, on the view that it is given, and shares nothing."""

    def __init__(self, holder: Holder, query: dict[str, str], view: LogView) -> None:
        self.holder, self._query, self.view = holder, query, view
        self.ledger = cast("Ledger", view.store)

    def apart(self, work: Callable[[Reader], T], key: Hashable = None) -> T:
        return work(self)


class _AtTheLatest(Reader):
    """For the pages that post. They only hand the view on."""

    @cached_property
    def view(self) -> LogView:
        return self._figures.view()


CallersReader = Annotated[Reader, Depends(Reader)]
LatestReader = Annotated[Reader, Depends(_AtTheLatest)]


def _by_keyword(function: Callable[..., Any], query: Mapping[str, Any]) -> dict[str, Any]:
    options = query_options(function)
    for name in query.keys() - options.keys():
        hint = nearest(name, [*options, "known_at"]) or f"Use {', '.join([*options, 'known_at'])}."
        raise Problem(400, f"There is no parameter {quoted(name)}. {hint}".strip())
    return {options[name].name: value for name, value in query.items() if value is not None}


@contextmanager
def _in_a_partys_words() -> Iterator[None]:
    """With no hint at another's name, and no advice that only the desk could follow."""
    try:
        yield
    except (StoreError, UnreadableEvent):
        raise
    except CannotSettle as error:
        raise LedgerError(
            f"That cannot be worked out yet, since {error.lack}. Choose a day up to "
            f"{date_of(error.first_day - 1)}, or ask the settlement desk when it will have one."
        ) from None
    except LedgerError as error:
        told = str(error)
        raise LedgerError(_HINT.sub("", told) if _HINT.search(told) else told) from None
