"""Invented meter data."""

from pathlib import Path

HEADINGS = "date,hour,taken_mw,scheduled_mw,index_1,index_2"


def write_rows(rows, headings=HEADINGS, name="meter.csv"):
    Path(name).write_text("\n".join([headings, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return name


def imported(ledger, rows, headings=HEADINGS, customer="C", **options):
    return ledger.import_hours(write_rows(rows, headings), customer=customer, **options)


def hours_of(ledger, month, **options):
    return ledger.report("imbalance hours", month=month, **options)


def bill_of(ledger, month, **options):
    (row,) = ledger.report("imbalance bill", month=month, **options)
    return row
