"""Time whole processes side by side on the invented market, and print the figures as Markdown.

Usage: python -m scripts.benchmark FOLDER [--runs 3] [--part NAME]... [--postgres URL]

It needs Linux, hledger and ledger, 4 GB of disk, and about 12 GB of memory for hledger. The URL is
that of an empty database. The market's files and the billed ledgers are kept for the next run.
"""

import json
import os
import platform
import statistics
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from ledger.core.days import month_named, month_of
from scripts import billing, load
from scripts.market import LAST_DAY, PARTIES, write_crowded, write_market
from scripts.timing import Bench

BARE = [sys.executable, str(Path(__file__).with_name("bare.py"))]
AS_OF = ["--as-of", str(LAST_DAY)]
MID_QUARTER = ["--as-of", "2025-11-17"]
QUARTER = ["--from", "2025-10-01", "--to", "2025-12-31"]
MONTHLY = {
    "aging": ["aging", *AS_OF],
    "resettlement": ["resettlement"],
    "accounts": ["accounts", *AS_OF],
    "payout": ["payout", "--date", "2025-12-20"],
}
# Work, and what it is measured against.
RATIOS = [
    ("replay", "hledger balance"),
    ("replay", "ledger balance"),
    ("replay", "bare read"),
    ("replay", "replay, a tenth"),
    ("warm balances", "ledger balance"),
    ("warm balances, mid-quarter", "ledger balance"),
    ("statement", "demo statement"),
    ("post one", "demo post one"),
    ("correction and balances", "replay"),
    ("balances after correction", "replay"),
    ("50 scenarios", "50 plain reports"),
    ("post all", "bare post"),
    ("post all", "post all, a tenth"),
    ("verify", "replay before verify"),
    ("all statements", "replay"),
    *((work, "billed replay") for work in ("close", "close and invoices", *MONTHLY)),
    ("close with late interest", "billed replay"),
    ("first aging after a close", "billed replay"),
    *((f"{work} after correction", "billed replay") for work in ("close", *MONTHLY)),
    *((work, "billed replay") for work in ("aging by API", "home page", "party's page")),
    ("with its forecast", "billed replay"),
    ("aging with no cache", "billed replay"),
    ("billed verify", "billed replay"),
    ("close", "close after 2 years"),
    ("replay on PostgreSQL", "replay on SQLite"),
    ("2,000 network services", "250 network services"),
]


def _files(bench: Bench, name: str = "full", scale: float = 1) -> list[Path]:
    files = [
        bench.folder / name / f"{n}.csv" for n in ("studies", "upgrades", "services", "payments")
    ]
    return files if files[-1].exists() else write_market(bench.folder / name, scale)


def _unbilled(bench: Bench, year: int) -> None:
    bench.remove("making.db")
    bench.run(bench.on("making.db", "post", *billing.history(_files(bench), year)))


def _billed(bench: Bench, year: int = 2025) -> str:
    """Made once, and then only copied."""
    if not (bench.folder / (name := f"billed-{year}.db")).exists():
        _unbilled(bench, year)
        bench.run(bench.on("making.db", *billing.catch_up(year)))
        billing.run_year(bench.folder / "making.db", year)
        bench.copy("making.db", name)
    bench.run(bench.on(name, "accounts"))
    return name


def posting(bench: Bench) -> None:
    full, tenth = _files(bench), _files(bench, "tenth", 0.1)
    for _ in range(bench.runs):
        bench.remove("market.db", "tenth.db", "bare.db")
        bench.time("bare post", [*BARE, "post", bench.target("bare.db"), *map(str, full)])
        bench.time("post all", bench.on("market.db", "post", *full))
        bench.time("post all, a tenth", bench.on("tenth.db", "post", *tenth))


def replaying(bench: Bench) -> None:
    """It follows `posting`."""
    journal = bench.target("market.journal")
    bench.remove("market.journal")
    bench.run(bench.on("market.db", "export", "journal", *AS_OF, "--output", journal))
    bench.time("hledger balance", ["hledger", "-f", journal, "balance"])
    for _ in range(bench.runs):
        bench.time("bare read", [*BARE, "read", bench.target("market.db")])
        bench.time("replay", bench.on("market.db", "replay", *AS_OF))
        bench.time("replay, a tenth", bench.on("tenth.db", "replay", *AS_OF))
        bench.time("ledger balance", ["ledger", "-f", journal, "balance"])
        bench.time("all statements", _statements(bench, "market.db"))


def _statements(bench: Bench, name: str) -> list[str]:
    return bench.on(name, "statement", "--all", *QUARTER, "--output", bench.folder / "statements")


def memory(bench: Bench) -> None:
    _unbilled(bench, 2025)
    for _ in range(bench.runs):
        bench.remove("work.db")
        bench.weigh("post all", bench.on("work.db", "post", *_files(bench)))
        bench.weigh("replay", bench.on("work.db", "replay", *AS_OF))
        bench.weigh("all statements", _statements(bench, "work.db"))
        bench.copy("making.db", "work.db")
        bench.weigh("close --catch-up", bench.on("work.db", *billing.catch_up(2025)))


def verifying(bench: Bench) -> None:
    """It follows `posting`. There are checkpoints to check, and no snapshot."""
    for _ in range(bench.runs):
        bench.time("replay before verify", bench.on("market.db", "replay", "--everything", *AS_OF))
        bench.time("verify", bench.on("market.db", "verify"))


def _busiest(bench: Bench, name: str) -> tuple[str, list[dict[str, str]]]:
    """The party with the most accounts, and ten-year-old payments on the busiest upgrade."""
    accounts = json.loads(bench.run(bench.on(name, "balances", *AS_OF, "--format", "json")))
    upgrade = statistics.mode(a["upgrade"] for a in accounts if a["status"] == "crediting")
    early = ["--upgrade", upgrade, "--type", "CreditPaid", "--as-of", "2015-12-31"]
    payments = json.loads(bench.run(bench.on(name, "log", *early, "--format", "json")))
    return statistics.mode(account["party"] for account in accounts), payments[-3 * bench.runs :]


def warm(bench: Bench) -> None:
    """It follows `posting`."""
    bench.remove("demo.db")
    bench.run(bench.on("demo.db", "demo"))
    party, payments = _busiest(bench, "market.db")
    for number, old in enumerate(payments):
        bench.time("warm balances", bench.on("market.db", "balances", *AS_OF))
        bench.time("warm balances, mid-quarter", bench.on("market.db", "balances", *MID_QUARTER))
        for name, label, who, upgrade, year in [
            ("market.db", "", party, old["upgrade"], 2025),
            ("demo.db", "demo ", "PS1", "U1", 2009),
        ]:
            quarter = ["--from", f"{year}-07-01", "--to", f"{year}-09-30"]
            bench.time(f"{label}statement", bench.on(name, "statement", who, *quarter))
            payee = old["payee"] if name == "market.db" else who
            payment = ["--upgrade", upgrade, "--payee", payee, "--amount", f"{number + 1}.00"]
            one = bench.on(name, "post", "credit-paid", "--date", f"{year}-12-30", *payment)
            bench.time(f"{label}post one", [*one, "--accept", "seen-before"])
        reverse = bench.on("market.db", "reverse", old["position"], "--reason", "Benchmark")
        both = bench.time("correction", reverse)
        both += bench.time("balances after correction", bench.on("market.db", "balances", *AS_OF))
        bench.note("correction and balances", both)


def scenarios(bench: Bench) -> None:
    """It follows `posting`. Each figure is one program that asks for `balances` 50 times."""
    bench.run(bench.on("market.db", "balances", *AS_OF))
    program = [sys.executable, "-m", "scripts.scenarios", bench.target("market.db")]
    for _ in range(bench.runs):
        bench.time("50 plain reports", program)
        bench.time("50 scenarios", [*program, "--tried"])


def month(bench: Bench) -> None:
    """Each command that posts, or that follows a correction, gets a fresh copy of the ledger."""
    billed, young, close = _billed(bench), _billed(bench, 2007), ["close", "2025-12"]
    old = _busiest(bench, billed)[1][-1]
    bench.copy(billed, "corrected.db")
    bench.run(bench.on("corrected.db", "reverse", old["position"], "--reason", "Benchmark"))
    bench.copy(billed, "late.db")
    billing.charge_interest(bench.folder / "late.db", 2025)
    invoices = ["invoice", "--all", "--month", "2025-12", "--output", bench.folder / "invoices"]
    for _ in range(bench.runs):
        bench.copy(billed, "work.db")
        bench.time("billed replay", bench.on("work.db", "replay", *AS_OF))
        for label, command in MONTHLY.items():
            bench.time(label, bench.on("work.db", *command))
        both = bench.time("close", bench.on("work.db", *close))
        bench.note(
            "close and invoices",
            both + bench.time("invoices", bench.on("work.db", *invoices)),
        )
        for label, command in (*MONTHLY.items(), ("close", close)):
            bench.copy("corrected.db", "work.db")
            bench.time(f"{label} after correction", bench.on("work.db", *command))
        bench.copy("late.db", "work.db")
        bench.time("close with late interest", bench.on("work.db", *close))
        bench.time("first aging after a close", bench.on("work.db", *MONTHLY["aging"]))
        bench.copy(young, "work.db")
        bench.time("close after 2 years", bench.on("work.db", "close", "2007-12"))
        bench.copy(billed, "work.db")
        bench.time("backup", bench.on("work.db", "backup", bench.target("backup.db")))
        bench.remove("backup.db")
        bench.time("billed verify", bench.on("work.db", "verify"))
        bench.run(bench.on("work.db", "replay", "--everything", *AS_OF))
        bench.time("aging with no cache", bench.on("work.db", *MONTHLY["aging"]))


def pages(bench: Bench) -> None:
    """Each is the first request that a new server gets."""
    bench.copy(_billed(bench), "work.db")
    party, desk = _busiest(bench, "work.db")[0], load.new_token(bench, "work.db", "desk")
    paths = {
        "aging by API": "/api/v1/reports/aging?",
        "home page": "/",
        "party's page": f"/party?name={party}&",
        "with its forecast": f"/party?name={party}&ahead=yes&",
    }
    for _ in range(bench.runs):
        for label, path in paths.items():
            with load.serving(bench, "work.db") as port:
                bench.note(
                    label, load.get(port, path if path == "/" else f"{path}as_of={LAST_DAY}", desk)
                )


def crowded(bench: Bench) -> None:
    for count in (250, 2000):
        bench.remove("crowded.db")
        bench.run(bench.on("crowded.db", "post", write_crowded(bench.folder, count)))
        for _ in range(bench.runs):
            bench.time(f"{count:,} network services", bench.on("crowded.db", "replay", *AS_OF))


def postgresql(bench: Bench, url: str) -> None:
    """The billed market again. Each client is a sponsor, who reads its page and its figures."""
    bench.remove("billed.jsonl")
    bench.run(bench.on(_billed(bench), "export", "log", "--output", bench.target("billed.jsonl")))
    bench.run(bench.on(url, "restore", bench.target("billed.jsonl")))
    bench.run(bench.on(url, "accounts"))
    for _ in range(bench.runs):
        bench.time("replay on SQLite", bench.on("billed-2025.db", "replay", *AS_OF))
        bench.time("replay on PostgreSQL", bench.on(url, "replay", *AS_OF))
    calls = [
        [
            (f"{path}as_of={LAST_DAY}", token)
            for path in (
                f"/party?name={party}&",
                "/api/v1/reports/balances?",
                "/api/v1/reports/accounts?",
            )
        ]
        for party in PARTIES[: load.CLIENTS]
        for token in [load.new_token(bench, url, "party", "--party", party)]
    ]
    closed = month_named("2025-12")
    for servers in (1, 2) * bench.runs:
        label = f"{load.CLIENTS} clients of {servers} server{'s' * (servers > 1)}"
        load.under_load(bench, label, url, servers, calls, bench.on(url, "close", closed.label))
        closed = month_of(closed.stop)


PARTS: dict[str, Callable[[Bench], None]] = {
    part.__name__: part
    for part in (posting, replaying, verifying, warm, scenarios, month, pages, crowded, memory)
}


def _report(bench: Bench) -> Iterator[str]:
    yield "| Work | Seconds | Against | Seconds | Ratio |\n|---|--:|---|--:|--:|"
    shown = [pair for pair in RATIOS if {*pair} <= bench.figures.keys()]
    for work, peer in shown:
        ours, theirs = bench.median(work), bench.median(peer)
        yield f"| {work} | {ours:.2f} | {peer} | {theirs:.2f} | {ours / theirs:.3g} |"
    yield "\n| Other figures | |\n|---|--:|"
    for label in (label for label in bench.figures if not any(label in pair for pair in shown)):
        yield f"| {label} | {bench.median(label):.2f} |"
    yield f"\n{os.cpu_count()} cores, Python {platform.python_version()}."


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--runs", default=3, help="Each figure is the median of this many, or of thrice it.")
@click.option(
    "--part", "parts", type=click.Choice([*PARTS, "none"]), multiple=True, help="Default: all."
)
@click.option("--postgres", help="Also time the ledger in this database.")
def main(folder: Path, runs: int, parts: tuple[str, ...], postgres: str | None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(folder, runs)
    # An installed copy has its bytecode, whatever this shell's PYTHONDONTWRITEBYTECODE says.
    bench.run([sys.executable, "-m", "compileall", "-q", "ledger", "projections", "commands"])
    for name, part in PARTS.items():
        if name in parts or not parts:
            part(bench)
    if postgres:
        postgresql(bench, postgres)
    click.echo("\n".join(_report(bench)))


if __name__ == "__main__":
    main()
