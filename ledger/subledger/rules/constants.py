"""The terms of payment."""

from decimal import Decimal

from ledger.core.parameters import Parameter

PAYMENT_DAYS = Parameter(
    "payment_days",
    Decimal(20),
    "Invoicing",
    "Days from a close until its invoices are due",
    most=Decimal(365),
    whole=True,
)
