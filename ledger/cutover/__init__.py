"""Starting from opening balances, in place of every payment since the beginning.

A provider posts its *standing facts* with their true dates: funding, studies, services and changes
of terms. It then states each balance, and each sum that is unpaid, at the close of the *cut-over
day*. Mesa paid 10,000,000 for Elm in 2008. On 31 December 2024 the old books have it at 6,200,000,
and Birch owes it 7,000 of credits. The ledger goes on from there, and bills nothing earlier.

    events      a balance, and a sum that is unpaid
    old_books   what those events say, for crediting and for the subledger
    checks      what is refused, and what is a doubt
"""
