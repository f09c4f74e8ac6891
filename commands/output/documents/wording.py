"""The words that a statement uses for the ledger's codes."""

MOVEMENTS = {
    "brought_forward": "Brought forward",
    "sponsor_payment": "Sponsor payment",
    "founding_charge": "Founding charge",
    "assignment": "Assignment",
    "not_repayable": "Not repayable",
    "credit_paid": "Credit paid",
    "interest": "Interest",
    "credit_received": "Credit received",
    "rolled_in": "Repaid at roll-in",
    "written_off": "Written off",
}
# By the column of `balances` that each line's movements add to.
SUMMARY_LINES = {
    "brought_forward": "Brought forward",
    "funded": "Funded",
    "credits_paid": "Credits paid",
    "interest": "Interest",
    "credits_received": "Credits received",
    "rolled_in": "Repaid at roll-in",
    "written_off": "Written off",
}
ALWAYS_SHOWN = ("funded", "credits_paid", "interest", "credits_received")
NO_PAYER = "(point-to-point revenue)"
PROVIDER = "(the provider)"


def status_text(status: str) -> str:
    return status.replace("_", " ").capitalize()
