"""Who may come in, for the command line and the portal alike.

A role is a desk, an auditor or a party, and a party reads only its own rows. A caller has a token,
or is a person whom the company's provider vouches for and who has a grant. Tokens, grants and
sessions are kept beside the log, and are no part of it.
"""
