"""A bank's report, in BAI2, camt.053 or a table. Every reader gives one kind of statement.

report     chooses the reader, and checks what it gives
accounts   chooses among a report's accounts
tables     finds a table and its columns
rows       makes a table's rows into signed lines and balances
"""
