"""The tables of a period's evidence pack that no other report gives.

An auditor starts from a figure in the general ledger, and wants the paper behind it:

    entry row  →  transaction  →  receipt  →  bank line  →  row of a source file

    trail       the tables that make each of those steps one look-up
    controls    who approved what, who had access, and what was posted into a closed month
    ties        the totals that must agree between the pack's files
"""
