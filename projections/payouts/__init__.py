"""Paying the invoiced lines: through the provider in a payout, or straight from payer to payee.

unpaid_lines   which lines can be paid on a day, and in what order
funding        how far the cash that is held pays them, and what that leaves to send
payout         the events that record a payout
transfers      the sums that were sent
explanation    one party's part in a payout
direct         `pay`, for credits that never pass through the provider
later_sums     keeping its lump sums in order of date
bad_debt       giving up on lines that will not be paid
"""
