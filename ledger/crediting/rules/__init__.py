"""The nine rules of docs/rules/rules.md, as pure arithmetic.

`model` has the values that they work on. `settlement` steps one upgrade through them from one
change to the next, and can keep a `journal`, which statements, exports and `explain` all read.
"""
