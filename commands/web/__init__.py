"""The portal and the JSON API. `app.create_app` puts them together.

A request passes the gate in `access`, which knows who is asking, and goes to `pages` or to `api`.
Both read through a `Reader`, which keeps a party to its own rows, and post through the `desk`,
which holds a posting for approval where the ledger requires that. A reader's reports come from
`figures`, which shares them between requests and works them out on every core.
"""
