"""Time whole processes side by side on the invented market, and print the figures as Markdown.

Usage: python -m scripts.benchmark FOLDER [--short] [--runs 3] [--part NAME]... [--postgres URL]

It needs Linux, the accounting program Ledger, and 5 GB of disk. The market's files and ledgers are
kept in the folder for the next run. So is the ledger at the URL, whose database starts empty.
"""

import os
import platform
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import click

from commands.python_api import Ledger
from ledger.core.caching import cached_property
from scripts import billing, load
from scripts.ledgers import AS_OF, YEAR, Ledgers
from scripts.market import LAST_DAY, write_crowded
from scripts.timing import Bench

BARE = [sys.executable, str(Path(__file__).with_name("bare.py"))]
CLOSE = ["close", f"{YEAR}-12"]
MONTHLY = {
    "aging": ["aging", *AS_OF],
    "resettlement": ["resettlement"],
    "accounts": ["accounts", *AS_OF],
    "payout": ["payout", "--date", f"{YEAR}-12-20"],
}
# Most work is measured against another program, so that a quicker replay makes no target harder.
LEDGER = "Ledger's balance"


class Ratio(NamedTuple):
    work: str
    against: str = LEDGER
    target: float | None = None


RATIOS = [
    Ratio("sponsors, 95th percentile", target=0.05),
    Ratio("verify", target=2),
    Ratio("all statements", target=1),
    Ratio("replay", target=0.4),
    Ratio("all invoices", target=0.15),
    Ratio("first aging after a close", target=0.08),
    Ratio("close", target=0.07),
    Ratio("close with late interest", target=0.08),
    Ratio("small post on a tenth", "small post on a new ledger", 2),
    Ratio("steps on a tenth", "replay on a tenth", 2),
    Ratio("page of the log", "page of the log on a tenth", 2),
    Ratio("restore", "post all", 1),
    Ratio("replay on PostgreSQL", "replay on SQLite", 1.3),
    *map(Ratio, (*MONTHLY, "aging with no cache", "backup")),
    *(Ratio(f"{work} after a correction") for work in (*MONTHLY, "close")),
    *map(Ratio, ("aging by API", "home page", "party's page", "with its forecast")),
    *map(Ratio, ("balances", "balances inside a quarter", "reverse and balances")),
    Ratio("close", "close after 2 years"),
    Ratio("replay", "bare read"),
    Ratio("replay", "replay on a tenth"),
    Ratio("post all", "bare post"),
    Ratio("post all", "post a tenth"),
    Ratio("statement", "statement on the demo"),
    Ratio("post one", "post one on the demo"),
    Ratio("50 scenarios", "50 plain reports"),
    Ratio("2,000 network services", "250 network services"),
]


class Benchmark(Bench):
    """In a `short` run, the market is itself the tenth."""

    def __init__(self, folder: Path, runs: int, postgres: str | None, *, short: bool) -> None:
        super().__init__(folder, runs)
        self.tenth = Ledgers(self, "tenth", 0.1)
        self.market = self.tenth if short else Ledgers(self, "full", 1)
        self._postgres = postgres

    @cached_property
    def on_postgresql(self) -> str | None:
        """The URL, once its database holds the billed ledger."""
        if self._postgres:
            with Ledger(self._postgres) as ledger:
                is_empty = not ledger.database.holds_ledger()
            if is_empty:
                self.run(self.on(self._postgres, "restore", self.target(self.market.billed)))
        return self._postgres

    def statements(self, name: str) -> list[str]:
        quarter = ["--from", f"{YEAR}-10-01", "--to", LAST_DAY]
        return self.on(name, "statement", "--all", *quarter, "--output", self.folder / "statements")


# Each part is one run of some rows. These have the rows with a target.


def portal(bench: Benchmark) -> None:
    load.sponsors(bench, bench.market.copy(bench.market.billed))


def log(bench: Benchmark) -> None:
    load.log_page(bench, "page of the log", bench.market.copy(bench.market.plain))
    load.log_page(bench, "page of the log on a tenth", bench.tenth.copy(bench.tenth.plain))


def verify(bench: Benchmark) -> None:
    bench.time("verify", bench.on(bench.market.billed, "verify"))


def statements(bench: Benchmark) -> None:
    bench.time("all statements", bench.statements(bench.market.billed))


def replay(bench: Benchmark) -> None:
    bench.time("replay", bench.on(bench.market.plain, "replay", *AS_OF))


def close(bench: Benchmark) -> None:
    market, folder = bench.market, bench.folder / "invoices"
    bench.time("close with late interest", bench.on(market.copy(market.with_late_interest), *CLOSE))
    bench.time("close", bench.on(copy := market.copy(market.billed), *CLOSE))
    bench.time("first aging after a close", bench.on(copy, *MONTHLY["aging"]))
    invoices = ["invoice", "--all", "--month", f"{YEAR}-12", "--output", folder]
    bench.time("all invoices", bench.on(copy, *invoices))


def small_post(bench: Benchmark) -> None:
    tenth, program = bench.tenth, [sys.executable, "-m", "scripts.small_posts"]
    seconds = bench.run([*program, bench.target(tenth.copy(tenth.billed)), tenth.busiest_upgrade])
    bench.note("small post on a tenth", float(seconds))
    bench.remove("new.db")
    bench.note("small post on a new ledger", float(bench.run([*program, bench.target("new.db")])))


def steps(bench: Benchmark) -> None:
    name, upgrade = bench.tenth.upgrades_first, bench.tenth.busiest_upgrade
    bench.time("replay on a tenth", bench.on(name, "replay", *AS_OF))
    bench.time("steps on a tenth", bench.on(name, "steps", "--upgrade", upgrade, *AS_OF))


def restore(bench: Benchmark) -> None:
    bench.remove("work.db")
    bench.time("post all", bench.on("work.db", "post", *bench.market.files))
    bench.remove("work.db")
    bench.time("restore", bench.on("work.db", "restore", bench.market.plain_log))


def postgresql(bench: Benchmark) -> None:
    if url := bench.on_postgresql:
        bench.time("replay on SQLite", bench.on(bench.market.billed, "replay", *AS_OF))
        bench.time("replay on PostgreSQL", bench.on(url, "replay", *AS_OF))


def memory(bench: Benchmark) -> None:
    market = bench.market
    bench.remove("work.db")
    bench.weigh("post all", bench.on("work.db", "post", *market.files))
    bench.weigh("replay", bench.on("work.db", "replay", *AS_OF))
    bench.weigh("all statements", bench.statements(market.billed))
    bench.weigh("close --catch-up", bench.on(market.copy(market.unbilled), *billing.catch_up(YEAR)))


# And these have the rest.


def month(bench: Benchmark) -> None:
    """Each command that follows a correction gets a fresh copy of the ledger."""
    market = bench.market
    old = market.old_payments(market.billed)[-1]
    for label, command in (*MONTHLY.items(), ("close", CLOSE)):
        copy = market.copy(market.billed)
        bench.run(bench.on(copy, "reverse", old["position"], "--reason", "Benchmark"))
        bench.time(f"{label} after a correction", bench.on(copy, *command))
    copy = market.copy(market.billed)
    for label, command in MONTHLY.items():
        bench.time(label, bench.on(copy, *command))
    bench.time("backup", bench.on(copy, "backup", bench.target("backup.db")))
    bench.remove("backup.db")
    bench.run(bench.on(copy, "replay", "--everything", *AS_OF))
    bench.time("aging with no cache", bench.on(copy, *MONTHLY["aging"]))
    young = market.copy(market.billed_for_two_years)
    bench.time("close after 2 years", bench.on(young, "close", "2007-12"))


def pages(bench: Benchmark) -> None:
    """Each is the first request that a new server gets."""
    party, copy = bench.market.busiest_party, bench.market.copy(bench.market.billed)
    desk = load.new_token(bench, copy, "desk")
    paths = {
        "aging by API": f"/api/v1/reports/aging?as_of={LAST_DAY}",
        "home page": "/",
        "party's page": f"/party?name={party}&as_of={LAST_DAY}",
        "with its forecast": f"/party?name={party}&ahead=yes&as_of={LAST_DAY}",
    }
    for label, path in paths.items():
        with load.serving(bench, copy) as port:
            bench.note(label, load.get(port, path, desk))


def short_commands(bench: Benchmark) -> None:
    market = bench.market
    old, copy = market.old_payments(market.plain)[-1], market.copy(market.plain)
    bench.remove("demo.db")
    bench.run(bench.on("demo.db", "demo"))
    bench.time("balances", bench.on(copy, "balances", *AS_OF))
    bench.time("balances inside a quarter", bench.on(copy, "balances", "--as-of", f"{YEAR}-11-17"))
    for name, where, party, upgrade, payee, year in [
        (copy, "", market.busiest_party, old["upgrade"], old["payee"], YEAR),
        ("demo.db", " on the demo", "PS1", "U1", "PS1", 2009),
    ]:
        quarter = ["--from", f"{year}-07-01", "--to", f"{year}-09-30"]
        bench.time(f"statement{where}", bench.on(name, "statement", party, *quarter))
        payment = ["--upgrade", upgrade, "--payee", payee, "--amount", "1.00"]
        one = bench.on(name, "post", "credit-paid", "--date", f"{year}-12-30", *payment)
        bench.time(f"post one{where}", one)
    reverse = bench.on(copy, "reverse", old["position"], "--reason", "Benchmark")
    both = bench.time("reverse", reverse)
    both += bench.time("balances after that", bench.on(copy, "balances", *AS_OF))
    bench.note("reverse and balances", both)


def floors(bench: Benchmark) -> None:
    """What `post` and `replay` are held against: the least that Python can do, and a tenth."""
    bench.remove("bare.db", "work.db")
    files = map(str, bench.market.files)
    bench.time("bare post", [*BARE, "post", bench.target("bare.db"), *files])
    bench.time("bare read", [*BARE, "read", bench.target(bench.market.plain)])
    bench.time("post a tenth", bench.on("work.db", "post", *bench.tenth.files))


def scenarios(bench: Benchmark) -> None:
    """Each figure is one program that asks for `balances` 50 times."""
    program = [sys.executable, "-m", "scripts.scenarios", bench.target(bench.market.plain)]
    bench.time("50 plain reports", program)
    bench.time("50 scenarios", [*program, "--tried"])


def crowded(bench: Benchmark) -> None:
    for count in (250, 2000):
        bench.remove("work.db")
        bench.run(bench.on("work.db", "post", write_crowded(bench.folder, count)))
        bench.time(f"{count:,} network services", bench.on("work.db", "replay", *AS_OF))


Part = Callable[[Benchmark], None]
TARGETS: list[Part] = [
    portal,
    log,
    verify,
    statements,
    replay,
    close,
    small_post,
    steps,
    restore,
    postgresql,
    memory,
]
OTHERS: list[Part] = [month, pages, short_commands, floors, scenarios, crowded]
PARTS: dict[str, list[Part]] = {
    **{part.__name__.replace("_", "-"): [part] for part in TARGETS + OTHERS},
    "targets": TARGETS,
    "all": TARGETS + OTHERS,
}


def _report(bench: Bench, *, with_targets: bool) -> Iterator[str]:
    yield "| Work | Seconds | Against | Seconds | Ratio | Target |\n|---|--:|---|--:|--:|--:|"
    shown = [ratio for ratio in RATIOS if {ratio.work, ratio.against} <= bench.figures.keys()]
    for work, against, target in shown:
        ours, theirs = bench.median(work), bench.median(against)
        aim = ""
        if target and with_targets:
            aim = f"{target:g}{', missed' if ours / theirs > target else ''}"
        yield f"| {work} | {ours:.3g} | {against} | {theirs:.3g} | {ours / theirs:.3g} | {aim} |"
    yield "\n| Other figures | |\n|---|--:|"
    for label in (label for label in bench.figures if not any(label in one for one in shown)):
        yield f"| {label} | {bench.median(label):.3g} |"
    yield f"\n{os.cpu_count()} cores, Python {platform.python_version()}."


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--short", is_flag=True, help="Use a tenth of the market, and run each part once.")
@click.option("--runs", type=int, help="Each figure is the median of this many. Default: 3.")
@click.option("--part", "names", type=click.Choice([*PARTS]), multiple=True, default=["all"])
@click.option("--postgres", help="Also time the billed ledger in this database.")
def main(
    folder: Path, short: bool, runs: int | None, names: tuple[str, ...], postgres: str | None
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    bench = Benchmark(folder, runs or (1 if short else 3), postgres, short=short)
    # An installed copy has its bytecode, whatever this shell's PYTHONDONTWRITEBYTECODE says.
    bench.run([sys.executable, "-m", "compileall", "-q", "ledger", "projections", "commands"])
    # The parts take turns, so that a slow minute of the machine spoils only one run of each.
    for _ in range(bench.runs):
        for part in dict.fromkeys(part for name in names for part in PARTS[name]):
            part(bench)
        if any(one.against == LEDGER and one.work in bench.figures for one in RATIOS):
            bench.time(LEDGER, ["ledger", "-f", bench.market.journal, "balance"])
    # The targets are for the whole market. On a tenth, loading the program outweighs the work.
    click.echo("\n".join(_report(bench, with_targets=not short)))


if __name__ == "__main__":
    main()
