"""The RTO's reports, in the order that the money goes.

`rates` are set from the owners' filings. `charges` applies them to each agreement's month, with the
`access` that it holds. `distribution` and `pool` say which owner gets what was charged.
"""
