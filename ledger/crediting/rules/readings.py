"""What gridledger does where Attachment Z2 is silent, in the order of docs/rules.md."""

from ledger.core.readings import Interpretation, Reading
from ledger.core.wording import SHORT, Run

FIRST_PAYMENT = Interpretation(
    "first_payment",
    "Z2 III.1",
    "An upgrade is requested on the day of its first sponsor payment, or when its founding study "
    "closes. A service is later if it was requested after that day.",
)
CREDITABLE_RR = Reading(
    "creditable_rr",
    "J VI.D.3",
    "Credits rest on an upgrade's whole RR, even if it defers or displaces a base plan upgrade.",
    "whole",
    {
        "net_of_avoided": (
            "From the day that an upgrade defers or displaces a base plan upgrade, credits rest on "
            "its RR × net cost ÷ total cost."
        )
    },
    by_upgrade=True,
)
DEVICE = Interpretation(
    "device",
    "Z2 III.3",
    "On a power-controlling device, an impact counts at its absolute value. A sponsored device has "
    "a rating like any other upgrade.",
)
POINT_TO_POINT_PAYEES = Reading(
    "point_to_point_payees",
    "Z2 III.2",
    "The draft pays each earlier use in proportion to the RR that it answers for. A later service "
    "that is point-to-point, or has ended, answers for none. It stays in the denominator and gets "
    "no credits.",
    "none",
    {
        "long_term_firm": (
            "An older long-term firm service that is running takes impact ÷ denominator of what a "
            "newer cohort pays, out of the funders' part. The point-to-point credits billed for it "
            "count as credits paid by its customer, and so give it room."
        )
    },
    by_upgrade=True,
)
POINT_TO_POINT = Interpretation(
    "point_to_point",
    "Z2 III.1",
    "Point-to-point credits go to the funders alone.",
)
SHORT_TERM_CREDITS = Reading(
    "short_term_credits",
    "Z2 III.1",
    "Short-term firm and non-firm service earns credits, as long-term service does.",
    "due",
    {
        "exempt": (
            "Short-term firm and non-firm service earns no credits, as FERC accepted for SPP in "
            "May 2018."
        )
    },
    by_upgrade=True,
)
DEVICE_REMAINDER = Interpretation(
    "device_remainder",
    "Z2 III.3",
    "A device deducts credits on ordinary upgrades day by day, as they are before the limit on "
    "recovery.",
)
UNCAPPED_CREDITS = Interpretation(
    "uncapped_credits",
    "Z2 III.1",
    "The draft does not cap a service's credits on several upgrades at its charge, and neither "
    "does gridledger. " + Run("credits", style=SHORT) + " warns when they exceed it.",
)
HOURLY_SERVICE = Interpretation(
    "hourly_service",
    "Z2 III.1",
    "Hourly service with UTC offsets pays for the hours that really pass. They are put into days "
    "by the clock of its start.",
)
NETWORK_FOUNDER = Interpretation(
    "network_founder",
    "Z2 II.1",
    "A network customer pays the charge on top of its access charge (Z1 VI.A), so all of it is "
    "excess.",
)
POINT_TO_POINT_FOUNDER = Interpretation(
    "point_to_point_founder",
    "Z2 VI",
    "A point-to-point customer keeps paying for an upgrade after a roll-in (Z2 VI), so that "
    "upgrade stays in the test.",
)
LATER_CUSTOMERS = Interpretation(
    "later_customers",
    "Z2 II.2",
    "Network credits that a later customer pays are recoverable too. That is how it comes to keep "
    "newer customers' credits once the sponsors are repaid.",
)
BLOCKED_CREDITS = Reading(
    "blocked_credits",
    "Z2 II.3",
    "What exceeds the room is not billed, then or later.",
    "dropped",
    {
        "reoffered": (
            "The part of a network credit that a payee has no room for is offered to that payer's "
            "other payees, in proportion to their lines."
        )
    },
    by_upgrade=True,
)
LATE_PAYER = Interpretation(
    "late_payer",
    "Z2 II",
    "A late payer owes no interest of its own. The payee's balance bears it.",
)
INTEREST_CLAUSE = Interpretation(
    "interest_clause",
    "Z2 II",
    "The draft cites clause (ii), the fixed 9% of 1974 to 1979. gridledger uses clause (iii), "
    "which is the one in force.",
)
INTEREST_PERIOD = Interpretation(
    "interest_period",
    "Z2 II",
    "Interest runs from the day after a payment, even before the upgrade enters service, and until "
    "a credit is paid in cash.",
)
ROLL_IN_PAYS = Reading(
    "roll_in_pays",
    "Z2 VI",
    "At a roll-in the owner repays what was paid to build the upgrade, and not credits paid to use "
    "it. A party that paid both has recovered them in proportion.",
    "built_part",
    {
        "whole_room": (
            "At a roll-in the owner repays all that a party has yet to recover, with the credits "
            "that it paid to use the upgrade."
        )
    },
    by_upgrade=True,
)
LAST_DAY_ROLL_IN = Interpretation(
    "last_day_roll_in",
    "Z2 VI",
    "A roll-in on the very day that the service life ends changes nothing.",
)
ABANDONMENT = Interpretation(
    "abandonment",
    "J VII",
    "An abandoned upgrade ends on the day that it is abandoned. Nothing is charged or credited "
    "from then on, earlier charges and credits stand, and the room is written off. A later refund "
    "to a sponsor lowers its write-off.",
)
LAST_DAY_OF_SERVICE = Interpretation(
    "last_day_of_service",
    "Z2 III",
    "`ServiceEnded` makes its date the service's last day. An hourly service then stops at that "
    "day's end, if not before.",
)
EARLY_END = Reading(
    "early_end",
    "Z1 VI.A",
    "A founding customer's charge stops when its service does.",
    "charge_stops",
    {
        "charge_runs_on": (
            "A founding customer whose service ends early pays its levelized charge through the "
            "studied term."
        )
    },
    by_upgrade=True,
)
REVISED_TERMS = Interpretation(
    "revised_terms",
    "Z2 II",
    "`UpgradeTermsRevised` holds from its date, by days, and never reaches back. It may move the "
    "in-service date only before that arrives, and the end of the service life only to a day not "
    "yet past. To correct what was wrong from the start, reverse the `UpgradeFunded` and replace "
    "it.",
)
ASSIGNMENT = Interpretation(
    "assignment",
    "Z2 II",
    "`CreditsAssigned` passes a funder's place to the assignee: its funding share, every credit to "
    "that share that falls due from the date on, and a founding customer's later charges. The "
    "assignee takes over the part of the room that rule 9 would repay. It shows as `funded`, added "
    "to one account and taken from the other. Credits already due stay with the assignor, and so "
    "do those that it earns as a later customer, which follow the service and cannot be assigned.",
)
PART_ASSIGNED = Interpretation(
    "part_assigned",
    "Z2 II",
    "With `percent`, that part of each of these passes. On one day, a right reaches a party before "
    "that party passes it on, and the parts that one party assigns are all of the same whole.",
)
PAID_AHEAD = Interpretation(
    "paid_ahead",
    "Z2 II",
    "Cash that the assignor received ahead, and by hand, is already recovered, so the assignee "
    "takes over none of it. It pays the assignor's next credits. Where the assignor is to have no "
    "more, it counts as due at once, as in rule 9.",
)
EXCESS_REFUND = Interpretation(
    "excess_refund",
    "Z2 II.3",
    "A sponsor that is refunded more than its room owes the excess to the provider. It falls due "
    "with that month's credits, as a negative credit with no payer.",
)

# Interconnection repayment, in the order of docs/repayment.md.
ADVANCE = Interpretation(
    "advance",
    "LGIA 11.4.1",
    "An advance earns interest as a sponsor's payment does, until the cash arrives. The provider "
    "repays it, so no later service owes credits on that upgrade.",
)
LEVEL_INSTALMENTS = Interpretation(
    "level_instalments",
    "LGIA 11.4.1",
    "Level instalments fall due at each quarter's close, from the quarter of commercial operation. "
    "Each is worked out afresh from the room, that quarter's rate and the number left.",
)
BILL_CREDITS = Interpretation(
    "bill_credits",
    "LGIA 11.4.1",
    "Transmission charges count in the month that they are paid, from the day of commercial "
    "operation. Funders divide them by funding share. A month whose charges add up to less than "
    "zero takes nothing back.",
)
AFTER_TERM = Interpretation(
    "after_term",
    "LGIA 11.4.1",
    "The whole room falls due with the last level instalment, or for bill credits at the close of "
    "the month in which the years run out. Interest that accrues after that falls due monthly.",
)
NOT_REPAYABLE = Interpretation(
    "not_repayable",
    "LGIA 11.4.1",
    "The percent applies to each sponsor's advance, and then the cap to all of them together, "
    "earliest payment first. Neither limits interest. A refund comes first out of what the cap "
    "left out.",
)
ADVANCE_CHANGES = Interpretation(
    "advance_changes",
    "LGIA 11.4.1",
    "A roll-in makes the whole room of an advance fall due at the close of its month. A party that "
    "has assigned its right, or been refunded in full, is due its remaining interest monthly once "
    "repayment has begun.",
)
ADVANCE_ABANDONED = Interpretation(
    "advance_abandoned",
    "LGIA 11.4.1",
    "Nothing falls due on an advance from the day that its upgrade is abandoned. The balance "
    "stands and earns interest, until it is refunded or the abandonment is reversed.",
)

# In docs/factors.md.
BY_POINTS = Interpretation(
    "by_points",
    "Z2 III.1",
    "A service between two points earns point-to-point credits at each month's factor. Its impact "
    "under rule 3 is its MW × the factor of the month of its request, and does not change later.",
)
