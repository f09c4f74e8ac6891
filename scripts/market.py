"""Write an invented market as CSV files that `gridledger post` takes.

Usage: python -m scripts.market FOLDER [--scale 0.1] [--seed 1]

At scale 1 there are 160 upgrades, 100 parties, 2,000 long-term and 50,000 short-term services,
and 20 years of payments: a million events in all. Each payment settles a real credit line, in
one or more instalments.
"""

import csv
import datetime as dt
import random
import tempfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from commands.python_api import Ledger
from ledger.core.days import ALWAYS, date_of, months
from ledger.core.money import dollars
from ledger.crediting.rules.model import Payment
from ledger.crediting.rules.settlement import Settlement
from projections.settlement.inputs import Market
from projections.settlement.settle import journal_through, settle

Fields = dict[str, Any]
FIRST_DAY, LAST_DAY = dt.date(2006, 1, 1), dt.date(2025, 12, 31)
PARTIES = [f"PARTY-{number:03}" for number in range(1, 101)]
STUDY_DAYS = [dt.date(2004 + n // 3, 1 + 4 * (n % 3), 1) for n in range(60)]
# The first studies found upgrades.
FOUNDING_STUDIES = 9
_SHORT_TERMS = [("hour", 4, 0), ("day", 60, 5), ("week", 350, 21), ("month", 1400, 90)]


def _day(rng: random.Random, first: dt.date, last: dt.date) -> dt.date:
    return first + dt.timedelta(rng.randrange((last - first).days + 1))


def _long_term(rng: random.Random, upgrades: list[str], count: int) -> Iterator[Fields]:
    """Studies, each with the services that it granted."""
    for number, closed in enumerate(STUDY_DAYS):
        impacts = []
        for index in range(number, count, len(STUDY_DAYS)):
            named = {"service": f"LT-{index:04}", "customer": rng.choice(PARTIES)}
            for upgrade in rng.sample(upgrades, rng.randint(2, 4)):
                impacts.append(
                    {**named, "upgrade": upgrade, "impact_mw": Decimal(rng.randint(-60, 400)) / 10}
                )
            start = max(FIRST_DAY, closed) + dt.timedelta(rng.randint(180, 500))
            term = {"date": start, "end": start + dt.timedelta(365 * rng.randint(4, 20))}
            kind: Fields = {"kind": "network"}
            if rng.random() < 0.52:
                mw, rate = rng.choice([50, 100, 150]), rng.randint(300, 1500)
                kind = {"kind": "long_term_firm", "mw": mw, "rate": rate}
            yield {"type": "ServiceCommenced", **named, **term, **kind}
        yield {
            "type": "AggregateStudyClosed",
            "date": closed,
            "study": f"AS-{number:02}",
            "impacts": impacts,
        }


def _funding(rng: random.Random, upgrade: str, studies: list[Fields]) -> Iterator[Fields]:
    annual_rr = rng.randint(300_000, 6_000_000)
    terms = {
        "type": "UpgradeFunded",
        "upgrade": upgrade,
        "annual_rr": annual_rr,
        "in_service": _day(rng, FIRST_DAY, dt.date(2007, 12, 31)),
        "service_life_years": rng.choice([15, 30, 40, 40, 40]),
        "owner": f"OWNER-{rng.randint(1, 12)}",
        "device": rng.random() < 0.08,
    }
    loading = [
        study
        for study in studies[:FOUNDING_STUDIES]
        if any(r["upgrade"] == upgrade and r["impact_mw"] > 0 for r in study["impacts"])
    ]
    if loading and rng.random() < 0.5:
        yield {**terms, "date": loading[0]["date"], "study": loading[0]["study"]}
    else:
        terms["rating_mw"] = rng.choice([200, 400, 800])
        sponsors = rng.sample(PARTIES, rng.randint(1, 3))
        for sponsor in sponsors:
            paid_on = _day(rng, dt.date(2004, 1, 1), dt.date(2005, 12, 31))
            amount = annual_rr * rng.randint(6, 10) // len(sponsors)
            yield {**terms, "date": paid_on, "sponsor": sponsor, "amount": amount}
    if rng.random() < 0.08:
        rolled_in = _day(rng, dt.date(2014, 1, 1), dt.date(2020, 12, 31))
        yield {"type": "RollIn", "date": rolled_in, "upgrade": upgrade}


def _short_term(rng: random.Random, upgrades: list[str], number: int) -> Fields:
    period, rate, most_days = rng.choice(_SHORT_TERMS)
    start: dt.date = _day(rng, FIRST_DAY, LAST_DAY)
    end = start + dt.timedelta(rng.randint(0, most_days))
    if period == "hour":
        start = dt.datetime.combine(start, dt.time(rng.randrange(24)))
        end = start + dt.timedelta(hours=rng.randint(1, 16))
    return {
        "type": "ServiceCommenced",
        "date": start,
        "end": end,
        "service": f"ST-{number:05}",
        "customer": rng.choice(PARTIES),
        "kind": rng.choice(["short_term_firm", "non_firm"]),
        "mw": rng.randint(5, 200),
        "rate": rate,
        "rate_per": period,
        "impacts": [
            {"upgrade": upgrade, "response_factor": Decimal(rng.randint(-100, 240)) / 1000}
            for upgrade in rng.sample(upgrades, rng.randint(2, 4))
        ],
    }


def _pay_each_month(settlement: Settlement) -> list[Payment]:
    """Every line is paid on the 15th of the next month."""
    payments: list[Payment] = []
    for month in months(FIRST_DAY.toordinal(), LAST_DAY.toordinal() - 31):
        journal, day = journal_through(settlement, month.stop - 1), month.stop + 14
        lines = (line for due in journal.months for line in due.lines())
        cash = [(day, payee, payer, cents, 0) for payer, payee, cents in lines]
        settlement.advance(day)
        settlement.take(cash)
        payments += cash
    return payments


def _payments(rng: random.Random, events: list[Fields], count: int) -> Iterator[Fields]:
    """Exactly `count`: lines are paid in instalments, or some are left unpaid, to reach it."""
    with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "market.db")) as ledger:
        ledger.post(events)
        market = Market(ledger.view(cache="off"), LAST_DAY)
        paid = settle(market, sorted(market.upgrades), ALWAYS, _pay_each_month)
    lines = sorted(
        ((upgrade, payment) for upgrade, payments in paid.items() for payment in payments),
        key=lambda line: line[1][0],
    )
    click.echo(f"{len(lines):,} credit lines, {count:,} payments", err=True)
    each, spare = divmod(count, len(lines))
    one_more = set(rng.sample(range(len(lines)), spare))
    for index, (upgrade, (day, payee, payer, cents, _)) in enumerate(lines):
        parts = each + (index in one_more)
        for part in range(parts):
            amount = dollars(max(1, (cents + part) // parts))
            parties = {"payee": payee, "payer": payer, "amount": amount}
            yield {"type": "CreditPaid", "date": date_of(day + part), "upgrade": upgrade, **parties}


def _write(path: Path, events: Iterable[Fields]) -> None:
    """One row for each impact of a study or service, as a desk would keep them."""
    rows = [
        {name: _cell(value) for name, value in (event | impact).items() if name != "impacts"}
        for event in events
        for impact in event.get("impacts") or [{}]
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)


def _cell(value: object) -> object:
    return value.isoformat() if isinstance(value, dt.date) else value


def write_market(folder: Path, scale: float = 1, seed: int = 1) -> list[Path]:
    rng = random.Random(seed)
    upgrades = [f"UP-{number:03}" for number in range(1, round(160 * scale) + 1)]
    granted = list(_long_term(rng, upgrades, round(2000 * scale)))
    studies = [event for event in granted if "study" in event]
    services = [event for event in granted if "service" in event]
    services += [_short_term(rng, upgrades, number) for number in range(round(50_000 * scale))]
    funding = [event for upgrade in upgrades for event in _funding(rng, upgrade, studies)]
    standing = [*studies, *funding, *services]
    payments = _payments(rng, standing, round(1_000_000 * scale) - len(standing))
    files = {"studies": studies, "upgrades": funding, "services": services, "payments": payments}
    folder.mkdir(parents=True, exist_ok=True)
    for name, events in files.items():
        _write(folder / f"{name}.csv", events)
    return [folder / f"{name}.csv" for name in files]


def write_crowded(folder: Path, services: int, seed: int = 1) -> Path:
    """One upgrade, whose network services of 20 customers each start on a day of their own."""
    rng = random.Random(seed)
    terms = {"in_service": FIRST_DAY, "service_life_years": 40, "rating_mw": 1000}
    paid = {"date": "2005-03-01", "sponsor": "SPONSOR", "amount": 640_000_000}
    events: list[Fields] = [
        {"type": "UpgradeFunded", "upgrade": "UP-001", "annual_rr": 80_000_000, **terms, **paid}
    ]
    events += (
        {
            "type": "ServiceCommenced",
            "date": FIRST_DAY + dt.timedelta(days),
            "service": f"NT-{number:04}",
            "customer": PARTIES[number % 20],
            "kind": "network",
            "impacts": [{"upgrade": "UP-001", "impact_mw": Decimal(rng.randint(10, 400)) / 10}],
        }
        for number, days in enumerate(rng.sample(range(7000), services))
    )
    _write(path := folder / f"crowded-{services}.csv", events)
    return path


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--scale", type=click.FloatRange(0.1, 1), default=1.0)
@click.option("--seed", default=1)
def main(folder: Path, scale: float, seed: int) -> None:
    for path in write_market(folder, scale, seed):
        click.echo(path)


if __name__ == "__main__":
    main()
