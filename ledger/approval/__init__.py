"""A second pair of eyes on what is posted.

While ApprovalRequired says yes, a posting from the portal or the API waits for a different person.
The record of the batch that is then appended names both, and the hash covers it like any other
event. A batch whose record names no approver, posted while approval was required, went straight to
the database and is unapproved.
"""
