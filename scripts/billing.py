"""Run the invented market through the desk: closed months, receipts and payouts.

All but the last year is paid directly and closed in one catch-up. Each month of the last year is
closed on its own, and paid through the provider. Its December is left open, and the receipts for
its November are not yet paid out. One party is in arrears: it owes most in January, and pays
nothing all year.
"""

import datetime as dt
import random
from collections.abc import Sequence
from pathlib import Path

from gridledger import Ledger
from ledger.core.days import date_of, month_named

# Each month, this share of the other parties that owe pay nothing.
_LATE = 0.03


def history(files: Sequence[Path], year: int) -> list[Path]:
    """The market's files, with only the payments of the months before `year`."""
    *standing, payments = files
    shorter = payments.with_name(f"payments-before-{year}.csv")
    with payments.open(encoding="utf-8") as old, shorter.open("w", encoding="utf-8") as new:
        new.write(heading := next(old))
        column = heading.split(",").index("date")
        new.writelines(row for row in old if row.split(",")[column] < f"{year}-02")
    return [*standing, shorter]


def catch_up(year: int) -> list[str]:
    """The command that closes every month before `year`."""
    return ["close", f"{year - 1}-12", "--catch-up", "--due", f"{year}-01-20"]


def run_year(db: Path | str, year: int, seed: int = 1) -> None:
    """On a ledger that has `history` and `catch_up`."""
    rng, in_arrears = random.Random(seed), None
    with Ledger(db) as ledger:
        for month in range(1, 13):
            day = dt.date(year, month, 20)
            owing = [row for row in ledger.report("accounts", as_of=day) if row.owed > 0]
            in_arrears = in_arrears or max(owing, key=lambda row: row.owed).party
            ledger.post(
                {"type": "PaymentReceived", "date": day, "party": row.party, "amount": row.owed}
                for row in owing
                if rng.random() >= _LATE and row.party != in_arrears
            )
            if month < 12:
                ledger.payout(date=day)
                last = date_of(month_named(f"{day:%Y-%m}").stop - 1)
                ledger.close_month(f"{day:%Y-%m}", due=last + dt.timedelta(20))


def charge_interest(db: Path | str, year: int) -> None:
    """After `run_year`: late interest from the start, and plans on a tenth of March's invoices."""
    with Ledger(db) as ledger:
        invoices = ledger.report("invoices register", month=f"{year}-03")
        plan = {"type": "PaymentPlanAgreed", "date": f"{year}-04-10", "instalments": 8}
        plans = [plan | {"invoice": row.number} for row in invoices if row.amount > 0][::10]
        ledger.post(
            [{"type": "ReadingChosen", "reading": "late_interest", "choice": "ferc"}, *plans]
        )
        ledger.report("accounts")
