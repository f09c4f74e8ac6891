"""A forecast's cases: events that are tried beside the ledger as it stands. Nothing is posted.

A case is a name with its events, as for a scenario. Two common ones can be put in words instead,
and those are the only ones that a party may try.

>>> read_cases("early=roll in U1 on 2030-01-01")
{'early': RollInCase(upgrade='U1', day=datetime.date(2030, 1, 1))}
>>> [*read_cases("own request 50 MW on U1 from 2030-01-01")]
['own request 50 MW on U1 from 2030-01-01']

Text never names a file, because it may come from the web. A program gives a path in a dict.
"""

import datetime as dt
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from commands import intake
from commands.actions.effects import TRIAL
from commands.actions.post import draft_of, posting_of
from commands.actions.scenario import check_tried
from commands.catalog.posting import PostEvents
from commands.catalog.values import READERS, File
from ledger.core.days import NEVER, date_of
from ledger.core.errors import LedgerError, Refused, Source, quoted
from ledger.core.wording import Message, Option, joined
from ledger.crediting.events import RollIn, ServiceCommenced
from ledger.crediting.rules.model import Upgrade
from ledger.events import fields as f
from ledger.events.base import Event
from ledger.events.draft import Draft
from ledger.posting.application import Checked, LedgerApplication
from ledger.posting.tried import TriedLedger
from ledger.store.view import LogView
from projections.forecast.assumptions import BASE, Case
from projections.settlement.inputs import Market

_NEWCOMER = "(a new customer)"
_ROLL_IN = re.compile(r"roll[ -]in (?P<upgrade>.+) on (?P<day>\S+)", re.IGNORECASE)
_REQUEST = re.compile(
    r"(?P<own>own )?request (?P<impact_mw>\S+) MW on (?P<upgrade>.+) from (?P<first>\S+)"
    r"(?: to (?P<last>\S+))?(?: reserving (?P<mw>\S+) MW at (?P<rate>\S+))?",
    re.IGNORECASE,
)
_FORMS = (
    "Write `roll in U1 on 2030-01-01`, or `request 50 MW on U1 from 2030-01-01`, or a name with "
    "its events: NAME=FILE on the command line, a dict in Python, and NAME=JSON on the web."
)


@dataclass(frozen=True)
class CaseInWords:
    """One event on one upgrade."""

    upgrade: str

    def tried_on(self, log: LogView, party: str | None) -> LogView:
        return TriedLedger.over(ledger_of(log), self.checked(log, party)).view_at(None, log.cache)

    def checked(self, log: LogView, party: str | None) -> Checked:
        raise NotImplementedError

    def _check(
        self, log: LogView, party: str | None, what: str, kind: type[Event], fields: dict[str, Any]
    ) -> Checked:
        terms = _terms_of(log, self.upgrade)
        draft = Draft()
        draft.add_as(kind, Source(f"the {what}"), fields)
        try:
            return ledger_of(log).check(draft, log, TRIAL)
        except Refused as refusal:
            # A fault that the ledger finds may tell of other parties' dealings.
            faults = draft.faults or (refusal.faults if party is None else [])
            told = (Message("{}: {} {}", one.field, one.problem, one.remedy) for one in faults)
            remedy = joined(" ", told) or _check_the_dates(terms)
            raise LedgerError(f"The ledger would refuse that {what}. " + remedy) from None


@dataclass(frozen=True)
class RollInCase(CaseInWords):
    day: dt.date

    def checked(self, log: LogView, party: str | None) -> Checked:
        fields = {"date": self.day, "upgrade": self.upgrade}
        return self._check(log, party, "roll-in", RollIn, fields)


@dataclass(frozen=True)
class RequestCase(CaseInWords):
    """For network service, or with `mw` and `rate` for long-term firm point-to-point service."""

    impact_mw: Decimal
    first: dt.date
    last: dt.date | None = None
    mw: Decimal | None = None
    rate: Decimal | None = None
    own: bool = False

    def checked(self, log: LogView, party: str | None) -> Checked:
        if self.own and party is None:
            raise LedgerError(Message("Say whose request it is, with {}.", Option("party")))
        fields = {
            "date": self.first,
            "end": self.last,
            "service": f"(request {len(log.tried()) + 1} tried)",
            "customer": party if self.own else _NEWCOMER,
            "kind": "network" if self.rate is None else "long_term_firm",
            "mw": self.mw,
            "rate": self.rate,
            "impacts": [{"upgrade": self.upgrade, "impact_mw": self.impact_mw}],
        }
        return self._check(log, party, "request", ServiceCommenced, fields)


@dataclass(frozen=True)
class _EventsCase:
    """`events` are a path, a scenario, or anything that `Ledger.post` takes."""

    name: str
    events: object

    def tried_on(self, log: LogView, party: str | None) -> LogView:
        ledger, events = ledger_of(log), self.events
        if not isinstance(events, TriedLedger):
            if isinstance(events, str | os.PathLike):
                command, draft = PostEvents(events=[]), intake.read_files([os.fspath(events)], log)
                checked = check_tried(ledger, log, command, draft)
            else:
                posting = posting_of(events, {})
                checked = check_tried(ledger, log, posting, draft_of(posting, log))
            events = TriedLedger.over(ledger, checked)
        tried = events.view_at(None, log.cache)
        if tried.as_posted().hash != log.as_posted().hash:
            problem = f"The scenario of case {quoted(self.name)} is of another log than the base."
            raise LedgerError(f"{problem} Make it again, with the same known_at.")
        if tried.hash == log.hash:
            raise LedgerError(
                f"Case {quoted(self.name)} has no event that is not posted already. Leave it out."
            )
        return tried


def _terms_of(log: LogView, upgrade: str) -> Upgrade | None:
    """None for one that is only studied so far."""
    market = Market(log, date_of(NEVER - 1), needs_rate=False)
    market.select(upgrade, None)
    return market.upgrades.get(upgrade)


def _check_the_dates(terms: Upgrade | None) -> str:
    """With only what the parties of that upgrade know already."""
    if terms is None or terms.end_date == NEVER:
        return "Check the dates and any MW."
    ends = "is already rolled in" if terms.rolled_in else "ends"
    return f"{quoted(terms.name)} {ends} on {date_of(terms.end_date)}. Check the dates and any MW."


def read_cases(value: object) -> dict[str, Case]:
    """From a mapping, or from text with one case on each line."""
    cases: dict[str, Case] = {}
    for given, what in value.items() if isinstance(value, Mapping) else _named(value):
        if (name := f.read_text(given)).casefold() in (BASE, "", *map(str.casefold, cases)):
            problem = f"Another case has the name {quoted(name)}." if name else "It has no name."
            raise f.Invalid(problem, "Give each case a name of its own.")
        what = (isinstance(what, str) and in_words(what)) or what
        cases[name] = (
            what if isinstance(what, CaseInWords | _EventsCase) else _EventsCase(name, what)
        )
    return cases


def in_words(text: str) -> CaseInWords | None:
    if said := _ROLL_IN.fullmatch(text.strip()):
        return RollInCase(said["upgrade"], f.read_date(said["day"]))
    if said := _REQUEST.fullmatch(text.strip()):
        number, date = READERS["number"], f.read_date
        return RequestCase(
            said["upgrade"],
            number(said["impact_mw"]),
            date(said["first"]),
            last=date(said["last"]) if said["last"] else None,
            mw=number(said["mw"]) if said["mw"] else None,
            rate=number(said["rate"]) if said["rate"] else None,
            own=bool(said["own"]),
        )
    return None


def _named(value: object) -> Iterator[tuple[str, CaseInWords | File]]:
    for line in READERS["lines"](value):
        name, _, what = (part.strip() for part in line.partition("="))
        if what.startswith(("[", "{")):
            yield name, File(f"{name}.json", what.encode())
        elif case := in_words(line):
            yield line, case
        elif case := in_words(what):
            yield name, case
        else:
            raise f.Invalid(f"{quoted(line)} is no case.", _FORMS)


def ledger_of(log: LogView) -> LedgerApplication:
    return cast("LedgerApplication", log.store)
