"""The ledgers that the benchmark times. Each is built once, and then kept in its market's folder.

plain     every event of the invented market, with no month closed
unbilled  the same, without the payments of its last year
billed    the unbilled ledger after 239 closes, and a year of receipts and payouts
cut_over  the billed ledger's balances and unpaid lines, brought forward into a new ledger
tariffs   no part of the market: the other tariffs' events, in proportion to its scale
banked    no part of it either: a year of the bank's lines, likewise
"""

import json
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ledger.core.caching import cached_property
from scripts import bank_benchmark, billing, tariffs
from scripts.market import LAST_DAY, write_market
from scripts.timing import Bench

AS_OF = ["--as-of", str(LAST_DAY)]
YEAR = LAST_DAY.year
_DRAFT = "making.db"


class Ledgers:
    """Each property gives a name inside the benchmark's folder. Post only to a `copy`."""

    def __init__(self, bench: Bench, folder: str, scale: float, seed: int = 1) -> None:
        self._bench, self._folder, self._scale, self._seed = bench, folder, scale, seed

    @cached_property
    def files(self) -> list[Path]:
        folder = self._bench.folder / self._folder
        files = [folder / f"{n}.csv" for n in ("studies", "upgrades", "services", "payments")]
        return files if files[-1].exists() else write_market(folder, self._scale, self._seed)

    @cached_property
    def plain(self) -> str:
        return self._kept("plain.db", lambda: self._run("post", *self.files), warm="balances")

    @cached_property
    def upgrades_first(self) -> str:
        """The plain ledger in another order, in which each study and service moves its upgrades."""
        studies, upgrades, *rest = self.files
        return self._kept("upgrades-first.db", lambda: self._run("post", upgrades, studies, *rest))

    @cached_property
    def unbilled(self) -> str:
        return self._unbilled(YEAR)

    @cached_property
    def billed(self) -> str:
        return self._billed(YEAR)

    @cached_property
    def billed_for_two_years(self) -> str:
        return self._billed(2007)

    @cached_property
    def with_late_interest(self) -> str:
        def build() -> None:
            self._bench.copy(self.billed, _DRAFT)
            billing.charge_interest(self._bench.target(_DRAFT), YEAR)

        return self._kept("late-interest.db", build, warm="accounts")

    @cached_property
    def opening(self) -> str:
        day = ["--as-of", f"{YEAR}-09-30"]
        return self._exported("opening.xlsx", lambda: self.billed, "opening", *day)

    @cached_property
    def cut_over(self) -> str:
        return self._kept("cut-over.db", lambda: self._run("post", *self.files[:-1], self.opening))

    @cached_property
    def tariffs(self) -> str:
        def build() -> None:
            tariffs.build(self._bench.target(_DRAFT), round(300 * self._scale), self._seed)

        return self._kept("tariffs.db", build)

    @cached_property
    def banked(self) -> str:
        def build() -> None:
            bank_benchmark.register_parties(self._bench.target(_DRAFT))
            bank_benchmark.write_reports(self._bench.folder, round(50_000 * self._scale))
            self._run("bank", "import", self._bench.folder / "year.bai2")

        return self._kept("banked.db", build)

    @cached_property
    def journal(self) -> str:
        """That of the plain ledger, which is the shorter, and so the stricter measure."""
        return self._exported("plain.journal", lambda: self.plain, "journal", *AS_OF)

    @cached_property
    def plain_log(self) -> str:
        return self._exported("plain.jsonl", lambda: self.plain, "log")

    @cached_property
    def busiest_party(self) -> str:
        """The one with the most accounts."""
        return statistics.mode(str(account["party"]) for account in self._accounts)

    @cached_property
    def busiest_upgrade(self) -> str:
        """The one with the most accounts that are still credited."""
        credited = (account for account in self._accounts if account["status"] == "crediting")
        return statistics.mode(str(account["upgrade"]) for account in credited)

    def old_payments(self, name: str) -> list[dict[str, Any]]:
        """Those on the busiest upgrade until ten years ago, oldest first."""
        only = ["--upgrade", self.busiest_upgrade, "--type", "CreditPaid"]
        return self.rows(name, "log", *only, "--as-of", f"{YEAR - 10}-12-31")

    def copy(self, name: str) -> str:
        self._bench.copy(name, "work.db")
        return "work.db"

    @cached_property
    def _accounts(self) -> list[dict[str, Any]]:
        return self.rows(self.plain, "balances", *AS_OF)

    def rows(self, name: str, *report: str) -> list[dict[str, Any]]:
        return list(json.loads(self._bench.run(self._bench.on(name, *report, "--format", "json"))))

    def _unbilled(self, year: int) -> str:
        def build() -> None:
            self._run("post", *billing.history(self.files, year))

        return self._kept(f"unbilled-{year}.db", build)

    def _billed(self, year: int) -> str:
        def build() -> None:
            self._bench.copy(self._unbilled(year), _DRAFT)
            self._run(*billing.catch_up(year))
            billing.run_year(self._bench.target(_DRAFT), year)

        return self._kept(f"billed-{year}.db", build, warm="accounts")

    def _run(self, *command: object) -> None:
        self._bench.run(self._bench.on(_DRAFT, *command))

    def _kept(self, file: str, build: Callable[[], None], warm: str | None = None) -> str:
        """A change of the code voids a ledger's cache. The report `warm` makes it again."""
        bench, name = self._bench, f"{self._folder}/{file}"
        if not (bench.folder / name).exists():
            bench.remove(_DRAFT)
            build()
            (bench.folder / _DRAFT).rename(bench.folder / name)
        if warm:
            bench.run(bench.on(name, warm, *AS_OF))
        return name

    def _exported(self, file: str, ledger: Callable[[], str], *what: str) -> str:
        path = self._bench.folder / self._folder / file
        if not path.exists():
            self._bench.run(self._bench.on(ledger(), "export", *what, "--output", path))
        return str(path)
