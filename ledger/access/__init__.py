"""Who was let into the portal and the API, by whom, and until when.

The tokens and grants themselves are kept beside the log, by `commands.access`. Each change to them
is an event too, in the same transaction, so that an auditor has a record which nobody can edit. No
event holds a token, or a digest of one, and so no event lets anybody in.
"""
