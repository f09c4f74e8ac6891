"""What gridledger does where RTO West's draft is silent."""

from ledger.core.readings import Interpretation

PUBLISHED_RATES = Interpretation(
    "published_rates",
    "RTO 2",
    "A rate is published to the decimals of rto_rate_decimals, and billed as published. Each line "
    "is rounded once, half up, to the cent.",
)
MONTHS_RATES = Interpretation(
    "months_rates",
    "RTO 1",
    "A month's demand and energy pay the rates in force on its first day of service.",
)
ACCESS_CITATION = Interpretation(
    "access_citation",
    "RTO 1.2.3.6, 1.2.4.5",
    "Sections 1.2.3.6 and 1.2.4.5 cite 2.2 for the access fee. They are taken to mean 2.4.1.",
)
PAYEES = Interpretation(
    "payees",
    "RTO Rates and Charges",
    "Losses, congestion and ancillary services are collected for the RTO, which runs those "
    "markets. The net of congestion reaches the pool with the year's collections.",
)
BILLING_DETERMINANTS = Interpretation(
    "billing_determinants",
    "RTO Exhibit G",
    "Each billing determinant is the sum of a year's twelve monthly billing demands, so the rate "
    "is per MW-month.",
)
BOTH_PARTS = Interpretation(
    "both_parts",
    "RTO Exhibit G",
    "Company Load pays both parts. Section 1 bills the second part to no other load.",
)
TRANSFERS_IN_FORCE = Interpretation(
    "transfers_in_force",
    "RTO Exhibit G",
    "The Transfer Charges are those in force on the day.",
)
UNFILED_TERMS = Interpretation(
    "unfiled_terms",
    "RTO Exhibit G",
    "If a filing leaves out the merchant revenue or the pool allocation, the ledger's own figure "
    "for the calendar year before is used. Until that year's pool is posted, the allocation is "
    "zero and reports warn.",
)
UNIT_COST = Interpretation(
    "unit_cost",
    "RTO Exhibit H",
    "Unit cost is the Company Rate on the filed figures alone, without Transfer Charges, which "
    "would otherwise adjust themselves. A term that a filing leaves out counts as zero.",
)
COST_CHANGE = Interpretation(
    "cost_change",
    "RTO Exhibit H",
    "A filing that repeats every figure of the one before is no change of costs, and moves no "
    "Transfer Charge.",
)
TEST_PERIOD = Interpretation(
    "test_period",
    "RTO Exhibit H",
    "A filing gives one year's figures: the mean of the two-year test period.",
)
TRANSFER_MONTHS = Interpretation(
    "transfer_months",
    "RTO Exhibit H",
    "A month pays a twelfth of the annual amount, and a part of a month pays by days.",
)
LOAD_GROWTH = Interpretation(
    "load_growth",
    "RTO Definitions",
    "A Transfer Charge rises in proportion to a flexible demand base, from the demand on the day "
    "when its amount was set. A lower demand than that does not lower it.",
)
OWNERS_ROLLOVER = Interpretation(
    "owners_rollover",
    "RTO Exhibit H",
    "An owner's agreement rolls over on the same three conditions whether or not it was converted.",
)
REPRICING = Interpretation(
    "repricing",
    "RTO Exhibit H",
    "A repriced Transfer Charge is the contract's demand × the owner's open access rate of the "
    "day × 12. Unit cost no longer moves it. An amount set after the contract's own term takes "
    "its place.",
)
TWELVE_PEAKS = Interpretation(
    "twelve_peaks",
    "RTO Exhibit I, I.A",
    "12 CP is the mean of the twelve monthly system peaks, exports included.",
)
ACCESS_CEILINGS = Interpretation(
    "access_ceilings",
    "RTO Exhibit I, I",
    "The full price is the ceiling. Each comes from the unrounded one before it, and is rounded "
    "down, as is a discounted price.",
)
ACCESS_PURCHASES = Interpretation(
    "access_purchases",
    "RTO Exhibit I, I",
    "A purchase keeps the ceiling of its first day, and is billed as it runs. A discount that "
    "covers part of a strip applies to that part.",
)
ACCESS_STRIPS = Interpretation(
    "access_strips",
    "RTO Exhibit I, I",
    "Yearly and monthly strips start on the 1st. Hours are on one clock, with 24 in every day.",
)
DISCOUNTED_HOURS = Interpretation(
    "discounted_hours",
    "RTO Exhibit I, I",
    "A purchase is limited to its point only in the hours that a discount covers.",
)
RESALE = Interpretation(
    "resale",
    "RTO Exhibit I, I",
    "Resold access keeps its limit to a point. The first buyer still pays the RTO, and the "
    "resale's price is between the two customers.",
)
OPERATIONS_BEGIN = Interpretation(
    "operations_begin",
    "RTO Exhibit I, II.A",
    "Operations begin when the first owner joins. An owner counts in full from the year in which "
    "it joins.",
)
YEAR_OF_EXPIRY = Interpretation(
    "year_of_expiry",
    "RTO Exhibit I, II.A",
    "In the year of its expiry, a contract adds to the target by the days lost.",
)
REFERENCE_YEARS = Interpretation(
    "reference_years",
    "RTO Exhibit I, III.A",
    "The lowest and highest years are those of all owners' revenues together.",
)
RUNNING_SUM = Interpretation(
    "running_sum",
    "RTO Exhibit I, III.A",
    "The running sum never restarts. Backstop fees reduce it by entering the pool.",
)
RESERVE_EXAMPLES = Interpretation(
    "reserve_examples",
    "RTO Exhibit J",
    "The draft gives 15%, and two years for making up a shortfall, only as examples. Both are the "
    "defaults. A surplus is returned in one year.",
)
CONSTRUCTION_FUNDS = Interpretation(
    "construction_funds",
    "RTO Exhibit J",
    "Account 419.1, the allowance for funds used in construction, is not interest earned.",
)
