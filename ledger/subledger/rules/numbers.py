"""Invoices and credit notes share one run of numbers, without a gap."""

import re


def invoice_number(serial: int) -> str:
    return f"INV-{serial:06}"


def serial_in(written: str) -> int | None:
    """Of one of our own numbers, however it is written. None for a number of any other form."""
    match = re.fullmatch(r"INV[ -]?(\d{1,12})", written.upper(), re.ASCII)
    return int(match[1]) if match else None


def number_key(written: str) -> str:
    """The same for every spelling of one number.

    >>> number_key("inv 17"), number_key("q4-118")
    ('INV-000017', 'Q4-118')
    """
    serial = serial_in(written)
    return written.upper() if serial is None else invoice_number(serial)


def serial_of(number: str) -> int:
    return int(number.removeprefix("INV-"))
