"""The quarterly FERC rates that every new ledger starts with."""

import csv
import os
from importlib.resources import files
from pathlib import Path

from ledger.interest.events import InterestRateSet

NOTE = "Derived from the Federal Reserve's H.15 prime rate, not copied from FERC's table"


def opening_events() -> list[InterestRateSet]:
    """The tests name a frozen copy of the file, so that a new quarter changes none of them."""
    frozen = os.environ.get("GRIDLEDGER_TEST_RATES")
    file = Path(frozen) if frozen else files("ledger.interest") / "ferc_rates_derived.csv"
    rows = csv.DictReader(file.read_text(encoding="utf-8").splitlines())
    return [InterestRateSet.model_validate({**row, "note": NOTE}) for row in rows]
