"""Energy imbalance: what a customer is billed for taking more or less than it scheduled.

`months` bills each customer's month from its hours as last restated. `reports` and `explanation`
show that bill, and invoicing charges it.
"""
