"""What gridledger does where Attachment Z2 is silent, in the order of docs/rules/rules.md."""

from ledger.core.readings import Interpretation, Reading
from ledger.core.wording import SHORT, Run

FIRST_PAYMENT = Interpretation(
    "first_payment",
    "Z2 III.1",
    "A sponsored upgrade counts as requested on the day of the first sponsor payment. An upgrade "
    "that comes from a study counts as requested on the day that the study closes. A service is a "
    "later service if it was requested after that day.",
)
CREDITABLE_RR = Reading(
    "creditable_rr",
    "J VI.D.3",
    "Credits are worked out on an upgrade's whole RR, even if the upgrade delays or replaces a "
    "base plan upgrade, one that general rates would have paid for.",
    "whole",
    {
        "net_of_avoided": (
            "From the day that an upgrade delays or replaces a base plan upgrade, credits are "
            "worked out on its RR × net cost ÷ total cost."
        )
    },
    by_upgrade=True,
)
DEVICE = Interpretation(
    "device",
    "Z2 III.3",
    "On a power-controlling device, flow in either direction counts as use, so an impact of −10 "
    "MW counts as 10 MW. A sponsored device has a rating in MW like any other upgrade.",
)
POINT_TO_POINT_PAYEES = Reading(
    "point_to_point_payees",
    "Z2 III.2",
    "A later point-to-point service gets no share of the credits that newer customers pay, and "
    "nor does a later service that has ended. The draft pays each earlier user in proportion to "
    "the RR that the user bears, and these services bear none. The impact of a network or "
    "long-term firm service still counts in the upgrade's total MW.",
    "none",
    {
        "long_term_firm": (
            "An earlier long-term firm customer shares in the credits that later network "
            "customers pay, while its service runs. If it uses 30 MW of the upgrade's total of "
            "100, it gets 30%, out of what the funders would get. The point-to-point credits "
            "billed for its service are treated as credits that it paid, so it has that much to "
            "recover."
        )
    },
    by_upgrade=True,
)
POINT_TO_POINT = Interpretation(
    "point_to_point",
    "Z2 III.1",
    "Point-to-point credits go only to the funders: the sponsors or founding customers that paid "
    "for the upgrade.",
)
SHORT_TERM_CREDITS = Reading(
    "short_term_credits",
    "Z2 III.1",
    "Short-term firm and non-firm service gives rise to credits, as long-term service does.",
    "due",
    {
        "exempt": (
            "Short-term firm and non-firm service gives rise to no credits, as FERC accepted for "
            "SPP in May 2018."
        )
    },
    by_upgrade=True,
)
DEVICE_REMAINDER = Interpretation(
    "device_remainder",
    "Z2 III.3",
    "To find the credit on a device, the service's credits on ordinary upgrades are deducted day "
    "by day. They are deducted in full, even if those upgrades' funders are already repaid and do "
    "not receive them.",
)
UNCAPPED_CREDITS = Interpretation(
    "uncapped_credits",
    "Z2 III.1",
    "A service's credits on several upgrades can add up to more than the service is charged. The "
    "draft sets no cap, and neither does gridledger. "
    + Run("credits", style=SHORT)
    + " warns when this happens.",
)
HOURLY_SERVICE = Interpretation(
    "hourly_service",
    "Z2 III.1",
    "If the times of an hourly service have UTC offsets, the service is charged for the hours "
    "that really pass, even when the clocks change. The offset of its start time decides which "
    "day each hour belongs to.",
)
NETWORK_FOUNDER = Interpretation(
    "network_founder",
    "Z2 II.1",
    "A founding network customer pays for the upgrade on top of its access charge (Z1 VI.A), so "
    "it may recover all that it pays for the upgrade.",
)
POINT_TO_POINT_FOUNDER = Interpretation(
    "point_to_point_founder",
    "Z2 VI",
    "A founding point-to-point customer keeps paying for an upgrade after a roll-in (Z2 VI). That "
    "upgrade's charge therefore still counts when the customer's charges are compared with its "
    "access charge.",
)
LATER_CUSTOMERS = Interpretation(
    "later_customers",
    "Z2 II.2",
    "A later customer may recover the network credits that it pays. So once the sponsors are "
    "repaid, that customer keeps the credits that newer customers pay to it.",
)
BLOCKED_CREDITS = Reading(
    "blocked_credits",
    "Z2 II.3",
    "The part of a credit that exceeds what the payee has left to claim is not billed, either "
    "that month or later.",
    "dropped",
    {
        "reoffered": (
            "The part of a network credit that exceeds what the payee has left to claim is "
            "offered to the payer's other payees, in proportion to that payer's credits to them."
        )
    },
    by_upgrade=True,
)
LATE_PAYER = Interpretation(
    "late_payer",
    "Z2 II",
    "A customer that pays a credit late owes no interest on that credit. Instead, the payee's "
    "balance goes on earning interest until the cash arrives.",
)
INTEREST_CLAUSE = Interpretation(
    "interest_clause",
    "Z2 II",
    "The draft cites clause (ii) of FERC's interest regulation, which is the fixed 9% of 1974 to "
    "1979. gridledger uses clause (iii), which is the one in force.",
)
INTEREST_PERIOD = Interpretation(
    "interest_period",
    "Z2 II",
    "A payment earns interest from the next day, even if the upgrade is not yet in service. It "
    "goes on earning until credits repay it in cash.",
)
ROLL_IN_PAYS = Reading(
    "roll_in_pays",
    "Z2 VI",
    "At a roll-in, the owner repays what a party paid to build the upgrade, and not the credits "
    "that it paid to use the upgrade. If a party paid both, what it has recovered so far is "
    "divided between the two in proportion.",
    "built_part",
    {
        "whole_room": (
            "At a roll-in, the owner repays all that a party has left to claim, including the "
            "credits that it paid to use the upgrade."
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
    "from then on, but earlier charges and credits stand. Whatever a party has left to claim is "
    "written off. If a sponsor is refunded afterwards, the refund lowers its write-off.",
)
LAST_DAY_OF_SERVICE = Interpretation(
    "last_day_of_service",
    "Z2 III",
    "The date of a `ServiceEnded` event is the service's last day. An hourly service stops at the "
    "end of that day, unless it was to stop sooner.",
)
EARLY_END = Reading(
    "early_end",
    "Z1 VI.A",
    "A founding customer's monthly charge stops when its service ends.",
    "charge_stops",
    {
        "charge_runs_on": (
            "A founding customer whose service ends early goes on paying its levelized monthly "
            "charge until the end of the term that was studied."
        )
    },
    by_upgrade=True,
)
REVISED_TERMS = Interpretation(
    "revised_terms",
    "Z2 II",
    "An `UpgradeTermsRevised` event applies from its date, even in the middle of a month, and "
    "never changes earlier days. It can move the in-service date only before that date arrives. "
    "It can move the end of the service life only to a day that has not yet passed. To correct "
    "terms that were wrong from the start, reverse the `UpgradeFunded` event and replace it.",
)
ASSIGNMENT = Interpretation(
    "assignment",
    "Z2 II",
    "A `CreditsAssigned` event puts a buyer (the assignee) in the place of a funder (the "
    "assignor). From its date, the buyer has the seller's funding share, every credit that falls "
    "due to that share, and a founding customer's further monthly charges. The buyer also takes "
    "over the amount that a roll-in would repay the seller under rule 9. That amount moves from "
    "the seller's `funded` to the buyer's. The seller keeps credits that are already due. It also "
    "keeps the credits that it earns as a later customer, which belong to the service and cannot "
    "be sold.",
)
PART_ASSIGNED = Interpretation(
    "part_assigned",
    "Z2 II",
    "With `percent`, the buyer takes that percentage of everything that would pass in a full "
    "sale. If a party both buys and sells on one day, its purchase comes first. If it makes "
    "several sales on one day, each percentage is of what it held before any of them.",
)
PAID_AHEAD = Interpretation(
    "paid_ahead",
    "Z2 II",
    "If the seller of a right to credits was paid ahead, by a payment recorded by hand, the "
    "seller has already recovered that cash and the buyer takes over none of it. The cash pays "
    "the seller's next credits. If the seller is to have no more credits, the cash is treated at "
    "once as a credit that fell due, as in rule 9.",
)
EXCESS_REFUND = Interpretation(
    "excess_refund",
    "Z2 II.3",
    "A sponsor that is refunded more than it has left to claim owes the excess to the provider. "
    "The excess falls due with that month's credits, and shows as a negative credit with no "
    "payer.",
)
ADJUSTMENT = Interpretation(
    "adjustment",
    "Z2 II.3",
    "An adjustment falls due on its own day, before any credits of that day. It is not cut to "
    "what the payee has left to claim. After the end date, it changes what was written off.",
)

# In docs/sponsors/own-books.md.
ADVICE = Interpretation(
    "advice",
    "Z2 II.3",
    "An advised credit is taken as stated, even beyond what is left to claim. It falls due on its "
    "month's last day, or on the end date in the upgrade's last month.",
)

# Interconnection repayment, in the order of docs/other-tariffs/repayment.md.
ADVANCE = Interpretation(
    "advance",
    "LGIA 11.4.1",
    "An advance earns interest as a sponsor's payment does, until it is repaid in cash. Because "
    "the provider repays the advance, no later service owes credits on that upgrade.",
)
LEVEL_INSTALMENTS = Interpretation(
    "level_instalments",
    "LGIA 11.4.1",
    "A level instalment falls due at the end of each quarter, starting with the quarter in which "
    "commercial operation begins. Each instalment is worked out afresh from the amount left to "
    "claim, that quarter's interest rate and the number of instalments left.",
)
EQUAL_PRINCIPAL = Interpretation(
    "equal_principal",
    "LGIA 11.4.1",
    "The first instalment of equal principal is all that is left to claim, divided by the number "
    "of instalments. Each later one pays its quarter's interest whole, and an equal part of the "
    "rest. So an advance or a refund that comes later is spread over the instalments that are "
    "left.",
)
BILL_CREDITS = Interpretation(
    "bill_credits",
    "LGIA 11.4.1",
    "Transmission charges are credited in the month in which they are paid, but only if they are "
    "paid on or after the day of commercial operation. If several parties made the advance, they "
    "divide the credit by funding share. If a month's charges add up to less than zero, no "
    "earlier credit is taken back.",
)
AFTER_TERM = Interpretation(
    "after_term",
    "LGIA 11.4.1",
    "Everything that is left to claim falls due with the last quarterly instalment. With bill "
    "credits, it falls due at the end of the month in which the repayment years run out. Any "
    "interest that is earned after that falls due monthly.",
)
NOT_REPAYABLE = Interpretation(
    "not_repayable",
    "LGIA 11.4.1",
    "The repayable percentage applies to each sponsor's advance. The cap then applies to all the "
    "advances together, and the earliest payments use it up first. Neither limit applies to "
    "interest. A refund comes first out of the part that was over the cap.",
)
ADVANCE_CHANGES = Interpretation(
    "advance_changes",
    "LGIA 11.4.1",
    "If the upgrade is rolled in, everything that is left of the advance falls due at the end of "
    "that month. A party that has sold its right to repayment, or has been refunded in full, may "
    "still be owed interest. That interest falls due monthly once repayment has begun.",
)
ADVANCE_ABANDONED = Interpretation(
    "advance_abandoned",
    "LGIA 11.4.1",
    "No repayment of an advance falls due from the day that its upgrade is abandoned. The balance "
    "remains and earns interest, until it is refunded or the abandonment is reversed.",
)

# In docs/rules/factors.md.
BY_POINTS = Interpretation(
    "by_points",
    "Z2 III.1",
    "The point-to-point credits of a service between two points use each month's response factor. "
    "The service's impact under rule 3 is different: it is the service's MW × the factor for the "
    "month of its request, and it never changes afterwards.",
)
