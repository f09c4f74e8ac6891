"""A bank's report, in BAI2, camt.053 or a table. Every reader gives one kind of statement.

`report` chooses the reader, and checks what it gives. `accounts` chooses among a report's accounts.
For a table, `tables` finds its columns, and `rows` makes its rows into signed lines and balances.
"""
