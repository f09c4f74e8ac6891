"""The eventsourcing application: a batch is checked as a whole, and appended whole or not at all.

`LedgerApplication.check` takes a draft through these stages, each in a module of its own:

    spelling    parties get the ledger's spelling
    sorting     rows that the ledger has already are dropped, as `repeats` and `settings` find them
    amending    a row that edits a posted event replaces it, or is a doubt; `edits` finds them
    reversals   each reversal finds the event that it voids
    judging     the subjects' checks judge the state that the whole batch would leave
    record      the batch gets the record that opens it

Nothing here knows a tariff.
"""
