"""Turning the credits on a bank's report into receipts."""
