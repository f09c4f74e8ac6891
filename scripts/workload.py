"""What the catalog's benchmark asks of each report and action, and of which ledger.

A report is asked its own example, with the market's names and years in place of the manual's. So
a new report needs nothing here. A new action needs a row in `actions`.
"""

import datetime as dt
import json
import random
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from commands import catalog
from commands.python_api import Ledger
from commands.web.access.reader import example_of
from scripts import bank_benchmark, tariffs
from scripts.ledgers import AS_OF, YEAR, Ledgers
from scripts.market import LAST_DAY, PARTIES

# By subject. The reports of any other are asked of the billed ledger.
_LEDGERS = dict.fromkeys(("cost_allocation", "rto", "atc", "imbalance", "factors"), "tariffs")
_LEDGERS |= {"bank": "banked", "cutover": "cut_over"}
_IN_THE_SAMPLES = {"U1": "Line", "R1": "Wind"}
_MANUALS_YEAR, _FOUNDERS_MONTH = 2009, "2009-03"


class Work(NamedTuple):
    """`ledger` is a property of `Ledgers`. The options have the names that a request gives them."""

    name: str
    ledger: str
    options: dict[str, Any]


class Workload:
    def __init__(self, ledgers: Ledgers, folder: Path) -> None:
        self._ledgers, self._folder = ledgers, folder
        with Ledger(folder / ledgers.billed) as ledger:
            self._last = ledger.view().position
            self._balances = ledger.report("balances", as_of=LAST_DAY)
            self._owing = [row for row in ledger.report("accounts", as_of=LAST_DAY) if row.owed > 0]
            self._lines = ledger.report("credits", month=f"{YEAR}-03")
            self._founders = ledger.report("allocate recovery", month=_FOUNDERS_MONTH)
            self._source = ledger.report("sources list")[0].sha256
        self._line = max(self._lines, key=lambda line: (line.payer is not None, line.amount))
        self._old = ledgers.old_payments(ledgers.billed)[-2:]

    def reports(self) -> Iterator[Work]:
        line, special = self._line, self._special()
        in_the_market = {"U1": line.upgrade, "PS1": line.payee, "A": line.payer}
        in_the_market["2009-02-24"] = f"{YEAR}-11-20"
        for name, report in catalog.reports().items():
            ledger = _LEDGERS.get(report.function.split(".")[1], "billed")
            names = _IN_THE_SAMPLES if ledger == "tariffs" else in_the_market
            options = {
                key: names.get(value) or (_later(value) if ledger == "billed" else value)
                for key, value in example_of(report).items()
            }
            if ledger == "banked" and "as_of" in options:
                options["as_of"] = "2024-12-30"
            yield Work(name, ledger, options | special.get(name, {}))

    def _special(self) -> dict[str, dict[str, Any]]:
        """Where the example would be refused, or would be too easy."""
        ended = next(row for row in self._balances if row.written_off or row.rolled_in)
        founder = next(row for row in self._founders if row.billed)
        ending = {"upgrade": ended.upgrade, "party": ended.party}
        return {
            "diff": {"since": self._last - 5000, "until": self._last},
            "interest calc": {"from": "2006-12-31", "to": LAST_DAY},
            "interest rates": {"from": "2006Q1"},
            "explain write-off": ending,
            "explain roll-in": ending,
            "explain founding-charge": {
                "upgrade": founder.upgrade,
                "party": founder.customer,
                "month": _FOUNDERS_MONTH,
            },
            "explain contract-limits": {"study": "AS2"},
            "explain estimates": {"upgrade": "Spur", "party": "F"},
            "explain annual-rr": {"upgrade": "Bypass"},
        }

    def actions(self) -> Iterator[Work]:
        """In the order of a desk's month, since each is really posted."""
        month, day, line = f"{YEAR}-12", f"{YEAR + 1}-01-20", self._line
        flow = {"upgrade": line.upgrade, "payer": line.payer, "payee": line.payee}
        paid = {"type": "CreditPaid", "date": f"{YEAR}-12-30", "amount": "1.00", **flow}
        mail = [
            {"type": "PartyRegistered", "party": p, "email": f"{p}@example.com"} for p in PARTIES
        ]
        issuer = {"type": "IssuerSet", "name": "Invented", "email": "desk@example.com"}
        debtor, why = max(self._owing, key=lambda row: row.owed).party, {"reason": "Benchmark"}
        rates = self._written("rates.csv", "quarter,rate_percent\n2040Q1,7")
        on_the_market: dict[str, dict[str, Any]] = {
            "events": {"events": self._written("one.json", json.dumps([paid]))},
            "files": {"files": self._written("mail.json", json.dumps([issuer, *mail]))},
            "correct": {"what": str(self._old[0]["position"]), "set": "amount=1.00", **why},
            "reverse": {"events": str(self._old[1]["position"]), **why},
            "review": {"month": month},
            "close": {"month": month},
            "send": {"month": month, "outbox": str(self._folder / "out" / "outbox")},
            "reissue": {"party": line.payer, "month": f"{YEAR}-11"},
            "payout": {"date": day},
            "pay": {"date": day, "payer": debtor, "to": f"{YEAR}-01"},
            "bad-debt": {"party": debtor, "date": day, "borne_by": "payees", **why},
            "gl post": {"month": month},
            "sources erase": {"sha256": self._source, **why},
            "interest import": {"path": rates},
        }
        yield from (Work(name, "billed", options) for name, options in on_the_market.items())
        yield from self._bank_actions()
        meter = tariffs.write_meter(
            self._folder / "meter.csv", random.Random(1), dt.date(2010, 1, 1), 31
        )
        yield Work("imbalance import", "tariffs", {"path": meter, "customer": "Mesa"})
        grid = tariffs.SAMPLES / "factors"
        branches = self._written("branches.csv", "upgrade,from_bus,to_bus\nLine,1,3")
        model = {"model": grid / "grid.m", "branches": branches, "points": grid / "points.csv"}
        yield Work("factors import", "tariffs", {"month": "2010-01", **model})

    def _bank_actions(self) -> Iterator[Work]:
        party = bank_benchmark.PARTIES[0]
        rows = (f"2025-01-02,PAYER {n},WIRE,{100 + n}.00" for n in range(15))
        day = self._written("day.csv", "\n".join(["Date,Payer,Description,Amount", *rows]))
        with Ledger(self._folder / self._ledgers.banked) as ledger:
            line = f"L{len(ledger.report('bank lines')) + 1}"
        yield Work("bank import", "banked", {"path": day})
        yield Work("bank match", "banked", {"line": line, "party": party, "remember": True})
        yield Work("bank forget", "banked", {"alias": "PAYER 0"})

    def commands(self) -> Iterator[tuple[str, list[object]]]:
        """Long commands that are neither a report nor an action, on the billed ledger."""
        line, month, as_of = self._line, f"{YEAR}-11", AS_OF
        theirs = (
            f"{r.month},{r.upgrade},{r.payer or ''},{r.payee},{r.amount}" for r in self._lines
        )
        invoice = self._written(
            "theirs.csv", "\n".join(["Month,Upgrade,Payer,Payee,Amount", *theirs])
        )
        out, quarter = self._folder / "out", ["--from", f"{YEAR}-10-01", "--to", LAST_DAY]
        november = ["--from", f"{YEAR}-11-01", "--to", f"{YEAR}-11-30"]
        yield "replay", ["replay", *as_of]
        yield "verify", ["verify"]
        yield "backup", ["backup", out / "backup.db"]
        yield "reconcile", ["reconcile", invoice]
        yield "statement as a PDF", ["statement", line.payee, *quarter, "-o", out / "one.pdf"]
        yield "invoice as a PDF", ["invoice", line.payer, "--month", month, "-o", out / "one.pdf"]
        for kind, (file, options) in {
            "log": ("log.jsonl", []),
            "journal": ("books.journal", as_of),
            "beancount": ("books.beancount", as_of),
            "trial-balance": ("balance.csv", as_of),
            "opening": ("opening.xlsx", ["--as-of", f"{YEAR}-09-30"]),
            "evidence": ("evidence.zip", november),
        }.items():
            yield f"export {kind}", ["export", kind, *options, "--output", out / file]

    def _written(self, name: str, text: str) -> Path:
        (self._folder / name).write_text(text + "\n")
        return self._folder / name


def _later(value: str) -> str:
    """The manual's days, months and quarters, moved to the market's last year."""
    return re.sub(r"^20\d\d(?=[-Q])", lambda year: str(int(year[0]) + YEAR - _MANUALS_YEAR), value)
