"""Postings that wait: for their own person to confirm them, or for a second person to approve.

A `Proposal` is an action held as data. It is shown as a preview, and is posted later only if it
would still do what was shown. What waits is kept beside the log, so that servers can share it.
"""
