"""What gridledger does where the tariff is silent on collecting."""

from ledger.core.readings import Interpretation, Reading

FERC = "ferc"
LATE_INTEREST = Reading(
    "late_interest",
    "18 CFR 35.19a",
    "Attachment Z2 sets no charge for paying late, so an overdue invoice earns no interest.",
    "none",
    {
        FERC: "An overdue amount earns FERC's interest from its due date until it is received, "
        "and the next invoice bills it."
    },
)
LATE_INTEREST_PAYEE = Interpretation(
    "late_interest_payee",
    "18 CFR 35.19a",
    "Late interest is the provider's, and adds to nobody's balance.",
)
RESETTLEMENT_INTEREST = Reading(
    "resettlement_interest",
    "18 CFR 35.19a",
    "A correction of a closed month is billed without interest.",
    "none",
    {
        FERC: "A credit that was too high earns FERC's interest from the day that it was paid, and "
        "one that was too low from its first due date, until the invoice that corrects it."
    },
)
UNPAID_INVOICE = Interpretation(
    "unpaid_invoice",
    "Z2 III",
    "A party that does not pay leaves its payees unpaid, and their payees in turn, until the "
    "sum is recorded as a bad debt.",
)
RETURNED_RECEIPT = Interpretation(
    "returned_receipt",
    "Z2 III",
    "If a returned receipt was paid out already, its payees keep it. Its payer then owes the "
    "provider, and its next cash makes the provider whole first.",
)
ROLL_IN_INTEREST = Interpretation(
    "roll_in_interest",
    "Z2 VI",
    "Interest stops at a roll-in, though the cash arrives later.",
)
OWNERS_CHARGES = Interpretation(
    "owners_charges",
    "Z2 II",
    "What the provider passes on to an owner from founding charges is outside these books.",
)
