"""Applying the cash that the provider holds to the lines that it was paid for.

A receipt says only who paid. A payout decides who gets it, and records that in the log.
"""
