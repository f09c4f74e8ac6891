"""What gridledger does where RTO West's draft is silent."""

from ledger.core.readings import Interpretation

PUBLISHED_RATES = Interpretation(
    "published_rates",
    "RTO 2",
    "A rate is rounded to the number of decimals in the parameter rto_rate_decimals, and the "
    "rounded rate is billed. Each line of a bill is rounded once to the cent, with half a cent "
    "rounded up.",
)
MONTHS_RATES = Interpretation(
    "months_rates",
    "RTO 1",
    "A month's MW and MWh are billed at the rates in force on the agreement's first day of service "
    "in that month.",
)
ACCESS_CITATION = Interpretation(
    "access_citation",
    "RTO 1.2.3.6, 1.2.4.5",
    "Sections 1.2.3.6 and 1.2.4.5 of the draft refer to section 2.2 for the access fee. They are "
    "taken to mean section 2.4.1.",
)
PAYEES = Interpretation(
    "payees",
    "RTO Rates and Charges",
    "Charges for losses, congestion and ancillary services go to the RTO, which runs those "
    "markets. The net amount from congestion enters the pool when the year's collections are "
    "posted.",
)
BILLING_DETERMINANTS = Interpretation(
    "billing_determinants",
    "RTO Exhibit G",
    "Each load in the formula (the draft's billing determinant) is the sum of the MW billed in a "
    "year's twelve months, so the rate is per MW-month.",
)
BOTH_PARTS = Interpretation(
    "both_parts",
    "RTO Exhibit G",
    "Company Load pays both parts of the rate. No other load pays the second part, because section "
    "1 of the draft bills it to no other load.",
)
TRANSFERS_IN_FORCE = Interpretation(
    "transfers_in_force",
    "RTO Exhibit G",
    "The rate for a day uses the Transfer Charges that are in force on that day.",
)
UNFILED_TERMS = Interpretation(
    "unfiled_terms",
    "RTO Exhibit G",
    "If a filing leaves out the merchant revenue or the pool allocation, the ledger uses its own "
    "figure for the previous calendar year. Until that year's pool is posted, the allocation "
    "counts as zero and reports give a warning.",
)
UNIT_COST = Interpretation(
    "unit_cost",
    "RTO Exhibit H",
    "Unit cost is the Company Rate worked out from the filed figures alone. It leaves out Transfer "
    "Charges, which would otherwise adjust themselves. A figure that the filing leaves out counts "
    "as zero.",
)
COST_CHANGE = Interpretation(
    "cost_change",
    "RTO Exhibit H",
    "A filing that repeats every figure of the previous filing is not a change of costs, so it "
    "changes no Transfer Charge.",
)
TEST_PERIOD = Interpretation(
    "test_period",
    "RTO Exhibit H",
    "The draft measures costs over a test period of two years. A filing gives the average of those "
    "two years.",
)
TRANSFER_MONTHS = Interpretation(
    "transfer_months",
    "RTO Exhibit H",
    "Each month pays a twelfth of the yearly amount. A part of a month pays in proportion to its "
    "days.",
)
LOAD_GROWTH = Interpretation(
    "load_growth",
    "RTO Definitions",
    "If a contract covers load growth, its Transfer Charge rises in proportion to its demand, "
    "compared with the demand on the day when the amount was set. The charge is not reduced if "
    "demand falls below that starting level.",
)
OWNERS_ROLLOVER = Interpretation(
    "owners_rollover",
    "RTO Exhibit H",
    "An owner's agreement rolls over automatically on the same three conditions, whether or not it "
    "was converted.",
)
REPRICING = Interpretation(
    "repricing",
    "RTO Exhibit H",
    "A repriced contract's yearly Transfer Charge is its demand × the owner's monthly open access "
    "rate on that day × 12. Changes in unit cost no longer affect it. If a new amount is set after "
    "the contract's original term, that amount applies instead.",
)
TWELVE_PEAKS = Interpretation(
    "twelve_peaks",
    "RTO Exhibit I, I.A",
    "12 CP is the average of the grid's twelve monthly peak demands, including exports.",
)
ACCESS_CEILINGS = Interpretation(
    "access_ceilings",
    "RTO Exhibit I, I",
    "Access with no discount is sold at the ceiling. Each ceiling is worked out from the unrounded "
    "ceiling of the longer strip, and then rounded down. A discounted price is rounded down too.",
)
ACCESS_PURCHASES = Interpretation(
    "access_purchases",
    "RTO Exhibit I, I",
    "A purchase keeps the ceiling that was in force on its first day, and each month is billed for "
    "the part that falls in that month. If a discount covers only part of a strip, only that part "
    "is discounted.",
)
ACCESS_STRIPS = Interpretation(
    "access_strips",
    "RTO Exhibit I, I",
    "Yearly and monthly strips start on the first day of a month. Every day has 24 hours, with no "
    "change for daylight saving time.",
)
DISCOUNTED_HOURS = Interpretation(
    "discounted_hours",
    "RTO Exhibit I, I",
    "A purchase is limited to its own point only during the hours that a discount covers.",
)
RESALE = Interpretation(
    "resale",
    "RTO Exhibit I, I",
    "Access that is limited to one point stays limited when it is resold. The first buyer still "
    "pays the RTO, and the two customers settle the resale price between themselves.",
)
OPERATIONS_BEGIN = Interpretation(
    "operations_begin",
    "RTO Exhibit I, II.A",
    "The RTO begins operating when the first owner joins. An owner's whole target counts from the "
    "year in which it joins, even if it joins partway through that year.",
)
YEAR_OF_EXPIRY = Interpretation(
    "year_of_expiry",
    "RTO Exhibit I, II.A",
    "In the year in which a contract expires, it adds to the target only for the days after its "
    "last day.",
)
REFERENCE_YEARS = Interpretation(
    "reference_years",
    "RTO Exhibit I, III.A",
    "The worst and best reference years are found from all the owners' revenues added together.",
)
RUNNING_SUM = Interpretation(
    "running_sum",
    "RTO Exhibit I, III.A",
    "The running total never starts again from zero. Backstop fees reduce a shortfall because they "
    "count among the pool's collections.",
)
RESERVE_EXAMPLES = Interpretation(
    "reserve_examples",
    "RTO Exhibit J",
    "The draft suggests a reserve of 15%, and two years to make up a shortfall, only as examples. "
    "gridledger uses both as defaults. A surplus is returned in one year.",
)
CONSTRUCTION_FUNDS = Interpretation(
    "construction_funds",
    "RTO Exhibit J",
    "Account 419.1, the allowance for funds used during construction, does not count as interest "
    "earned.",
)
