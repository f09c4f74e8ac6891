"""Time and weigh the import of a year's bank report, and of one with ten times the lines.

Usage: python -m scripts.bank_benchmark FOLDER [--lines 10000] [--runs 3]

The invented report is BAI2, with a group for each day. Of its lines, 80% are receipts from 200
parties, and the rest are fees, returns and deposits that nobody can explain. The second import
is of the same lines as CSV. It exits with 1 if anything takes over twelve times as much.
"""

import datetime as dt
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import click

from gridledger import Ledger
from scripts.timing import Bench

PARTIES = [f"Customer {number:03}" for number in range(200)]
FIRST_DAY, DAYS, MOST_GROWTH = dt.date(2024, 1, 1), 365, 12


class Booked(NamedTuple):
    code: int
    cents: int
    text: str


def _day(lines: int, chance: random.Random) -> Iterator[Booked]:
    party, cents = "", 0
    for number in range(lines):
        if number % 20 == 17:
            yield Booked(557, -cents, f"RETURNED ITEM {party}")
        elif number % 10 == 8:
            yield Booked(698, -2500, "WIRE FEE")
        elif number % 20 == 19:
            yield Booked(301, chance.randrange(1, 10**7), "COUNTER DEPOSIT")
        else:
            party, cents = chance.choice(PARTIES), chance.randrange(1, 10**8)
            yield Booked(195, cents, f"INCOMING WIRE FROM {party} FOR TRANSMISSION CREDITS")


def register_parties(db: str) -> None:
    with Ledger(db) as ledger:
        ledger.post([{"type": "PartyRegistered", "party": party} for party in PARTIES])


def write_reports(folder: Path, lines: int) -> None:
    chance, balance, file_total = random.Random(27), 0, 0
    records, rows = ["01,BANK,US,250101,0600,1,,,2/"], ["Date,Description,Amount,Balance"]
    for number in range(DAYS):
        date, opening = FIRST_DAY + dt.timedelta(number), balance
        booked = list(_day((lines + number) // DAYS, chance))
        for line in booked:
            balance += line.cents
            rows.append(f"{date},{line.text},{line.cents / 100:.2f},{balance / 100:.2f}")
        total = opening + balance + sum(abs(line.cents) for line in booked)
        file_total += total
        records += (
            f"02,US,BANK,1,{date:%y%m%d},,USD,2/",
            f"03,44002233,,010,{opening},,,015,{balance},,/",
        )
        records += (
            f"16,{line.code},{abs(line.cents)},Z,FT{number:03}{at:05},,{line.text}/"
            for at, line in enumerate(booked)
        )
        records += f"49,{total},{len(booked) + 2}/", f"98,{total},1,{len(booked) + 4}/"
    (folder / "year.bai2").write_text(
        "\n".join([*records, f"99,{file_total},{DAYS},{len(records) + 1}/"])
    )
    (folder / "year.csv").write_text("\n".join(rows))


def _measure(bench: Bench, lines: int) -> None:
    write_reports(bench.folder, lines)
    works = {
        "import": ("bank", "import", bench.folder / "year.bai2", "--format", "csv"),
        "import again, as CSV": ("bank", "import", bench.folder / "year.csv", "--format", "csv"),
        "reconcile": ("bank", "reconcile"),
    }
    for measure in (*[bench.time] * bench.runs, bench.weigh):
        bench.copy("parties.db", "bank.db")
        for work, arguments in works.items():
            measure(f"{work}, {lines}", bench.on("bank.db", *arguments))
    with Ledger(bench.target("bank.db")) as ledger:
        (proof,) = ledger.report("bank reconcile")
        if proof.difference != 0 or len(ledger.report("bank lines")) != lines:
            raise click.ClickException(f"The ledger does not have the report's lines: {proof}")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--lines", default=10_000, type=click.IntRange(DAYS))
@click.option("--runs", default=3, type=click.IntRange(1))
def main(folder: Path, lines: int, runs: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(folder, runs)
    bench.remove("parties.db")
    register_parties(bench.target("parties.db"))
    for size in (lines, 10 * lines):
        _measure(bench, size)
    click.echo(f"| Work | {lines:,} lines | {10 * lines:,} lines | Ratio |\n|---|--:|--:|--:|")
    ratios = []
    for work in ("import", "import again, as CSV", "reconcile"):
        for unit, suffix in (("s", ""), ("MB", ", MB")):
            few, many = (bench.median(f"{work}, {size}{suffix}") for size in (lines, 10 * lines))
            ratios.append(many / few)
            click.echo(f"| {work}, {unit} | {few:.1f} | {many:.1f} | {ratios[-1]:.1f} |")
    raise SystemExit(int(max(ratios) > MOST_GROWTH))


if __name__ == "__main__":
    main()
