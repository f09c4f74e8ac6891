"""What each party owes, and what settled it.

There are two levels. A *line* is one party's debt to another for a month. An *invoice* is the net
of a party's lines, owed to the provider. A party's cash settles its invoices at once, and the
provider holds that cash until a payout applies it to the lines. So for every party, on every day:

    owed = unpaid lines that it owes − unpaid lines owed to it − cash held for it

Birch owes Mesa 7,000 and Alder 3,000, so its invoice is for 10,000. It pays 4,000, and then owes
10,000 − 0 − 4,000 = 6,000. A payout applies the 4,000, and it still owes 6,000 − 0 − 0.

    events          what a close invoiced, and the cash that followed
    issued          reading closes back, quickly
    payouts         which payouts stand
    returns         which payment came back, and what that takes back
    disputes        which disputes stand, and the lines that each holds back
    cancellations   the lines that a bad debt or a settled dispute takes away
    rules           the arithmetic of both levels

After a cut-over, both levels start from its `opening_lines`.
"""
