"""Available transfer capability (ATC): how much of a path is left to sell.

`path` and `holders` turn events into spans of MW, and `outlook` steps through them as they are
seen from one moment. `reports`, `curtailments` and `explanation` all read an outlook.
"""
