"""How a request shows who sends it, and what that caller may see and do.

The gate checks every request against the tokens, grants and sessions of `commands.access`.
"""
