"""Reading a network model, and the tables that place upgrades and points in it.

`cases` reads the model, once `matlab` or `raw_records` has put its text in a plain form. `branches`
and `points` find each row's place in it, and `solving` hands them to the power flow.
All of this needs the extra `network`.
"""
