"""Invoices and credit notes share one run of numbers, without a gap."""


def invoice_number(serial: int) -> str:
    return f"INV-{serial:06}"


def serial_of(number: str) -> int:
    return int(number.removeprefix("INV-"))
