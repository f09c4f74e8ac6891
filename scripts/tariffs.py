"""An invented ledger of the other tariffs, at any size, for the benchmark.

It holds many copies of the manual's samples. The first copy keeps the samples' names, and the next
has AS1-1 for the study AS1. Each ten copies share their customers. For each ten there is also an
RTO owner's set of agreements, and a year of one customer's meter. The one path gets 100 hourly
reservations for each copy.
"""

import datetime as dt
import random
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gridledger import Ledger
from ledger.core.days import date_of, months

SAMPLES = Path(__file__).parents[1] / "docs" / "samples"
_FIRST_DAY = dt.datetime(2009, 1, 1)
_OF_A_COPY = re.compile(r"\b(AS\d|BP\d|(?:NITS|PTP)-[A-G]|Line|Spur|Seam|Tap|Bypass|Tie|Wind)\b")
_CUSTOMERS = re.compile(r'(?<=[,"])([A-G]|PS1)(?=[,"])')
_OF_AN_OWNER = re.compile(r"\b(Cascade|Basin|[A-Z]{2}-\d|South Tie|East Tie|(?<=,)A)\b")
# The whole RTO has one of each.
_ONLY_ONCE = "SystemPeaksReported", "GridBudgetAdopted", "PoolRevenueCollected"


def build(db: str, copies: int, seed: int) -> None:
    rng = random.Random(seed)
    with Ledger(db) as ledger, tempfile.TemporaryDirectory() as name:
        files = [*_copied(Path(name), copies), SAMPLES / "atc.jsonl"]
        ledger.post_files(*files, accept="near-name")
        ledger.post([_reservation(rng, number) for number in range(100 * copies)])
        ledger.post(_factors(rng, copies))
        for customer in ("Mesa", *(f"Meter {number}" for number in range(1, copies // 10))):
            meter = write_meter(Path(name, "meter.csv"), rng, _FIRST_DAY, days=365)
            ledger.import_hours(meter, customer=customer)


def write_meter(path: Path, rng: random.Random, first: dt.date, days: int) -> Path:
    rows = (
        f"{first + dt.timedelta(day):%Y-%m-%d},{hour},{rng.uniform(70, 90):.1f},80,25.10,26.40"
        for day in range(days)
        for hour in range(1, 25)
    )
    path.write_text("\n".join(["date,hour,taken_mw,scheduled_mw,index_1,index_2", *rows]))
    return path


def _copied(folder: Path, copies: int) -> Iterator[Path]:
    for sample in sorted([*SAMPLES.glob("allocation/*"), *SAMPLES.glob("rto/*")]):
        lines = sample.read_text().splitlines()
        rows = [row for row in lines if not row.startswith(("type,", *_ONLY_ONCE))]
        for copy in range(1, copies):
            if sample.parent.name == "allocation":
                renamed = (_suffixed(_OF_A_COPY, row, copy) for row in rows)
                lines += (_suffixed(_CUSTOMERS, row, copy // 10) for row in renamed)
            elif copy % 10 == 0:
                lines += (_suffixed(_OF_AN_OWNER, row, copy // 10) for row in rows)
        # A row that names only customers is the same in each of their copies.
        (folder / sample.name).write_text("\n".join(dict.fromkeys(lines)))
        yield folder / sample.name


def _suffixed(names: re.Pattern[str], row: str, number: int) -> str:
    return names.sub(rf"\1-{number}", row) if number else row


def _reservation(rng: random.Random, number: int) -> dict[str, Any]:
    start = _FIRST_DAY + dt.timedelta(hours=rng.randrange(364 * 24))
    return {
        "type": "ServiceCommenced",
        "date": start,
        "end": start + dt.timedelta(hours=rng.randint(1, 16)),
        "service": f"OASIS-{number}",
        "customer": f"Trader {number % 20}",
        "kind": "non_firm",
        "mw": rng.randint(1, 5),
        "rate": "2.50",
        "rate_per": "hour",
        "path": "WEST-EAST",
    }


def _factors(rng: random.Random, copies: int) -> Iterator[dict[str, Any]]:
    points = ["WEST", "EAST", *(f"Point {number}" for number in range(28))]
    for month in months(_FIRST_DAY.toordinal(), _FIRST_DAY.toordinal() + 364):
        for copy in range(copies):
            yield {
                "type": "PointFactorsSet",
                "month": f"{date_of(month.stop - 1):%Y-%m}",
                "upgrade": _suffixed(_OF_A_COPY, "Line", copy),
                "factors": [
                    {"point": p, "factor": f"{rng.uniform(-0.2, 0.2):.4f}"} for p in points
                ],
            }
