"""What gridledger does where the tariff is silent on collecting."""

from ledger.core.readings import Reading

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
