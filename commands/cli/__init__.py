"""The click commands. Each is thin: it reads options, calls an action and prints.

`main` finds a command in `commands.catalog`, and loads only that one. A report needs no module
here: `reporting` makes its command from its function's signature.
"""
