"""Attachments J and Z1: who bears the cost of an upgrade."""

from commands.catalog import Report
from commands.catalog.topics import COST_ALLOCATION


def _report(name: str, function: str, example: str, own_rows: str | None = None) -> Report:
    return Report(name, f"projections.cost_allocation.{function}", example, own_rows)


def _allocate(
    name: str, title: str, function: str, example: str, own_rows: str | None = None
) -> Report:
    report = _report(f"allocate {name}", function, example, own_rows)
    return report._replace(title=title, topic=COST_ALLOCATION)


_BILL = "--month 2008-06 --customer A"
_AS_OF = "--as-of 2008-12-31"

ENTRIES = [
    _allocate("calendar", "Study deadlines", "study:calendar", "--study AS1"),
    _allocate("requests", "Requests in a study", "study:requests", "--study AS1"),
    _allocate("estimates", "Estimated shares of upgrades", "study:estimates", "--study AS1"),
    _allocate("study", "Final shares of upgrades", "study:cost_shares", "--study AS1"),
    _allocate(
        "commitments", "Commitment dates and present worths", "study:commitments", "--study AS1"
    ),
    _allocate(
        "contract-limits",
        "Shares of a limited facility",
        "contract_limits:contract_limits",
        "--study AS1",
    ),
    _allocate(
        "monthly-bill",
        "Monthly charges for upgrades",
        "monthly_bill:monthly_bill",
        _BILL,
        "customer",
    ),
    _allocate("recovery", "Recovery of allocated costs", "recovery:recovery", "--month 2008-06"),
    _allocate(
        "annual-rr", "Up-front payments as yearly amounts", "annual_rr:annual_rr", "--upgrade U1"
    ),
    _allocate("base-plan", "Base plan costs by region and zone", "base_plan:base_plan", _AS_OF),
    _allocate(
        "base-plan-credits",
        "Credits paid from base plan rates",
        "base_plan:base_plan_credits",
        "--month 2008-06",
    ),
    _allocate("cost-impacts", "Base plan costs by customer", "cost_impacts:cost_impacts", _AS_OF),
    _allocate(
        "safe-harbor", "Safe harbor for designated resources", "safe_harbor:safe_harbor", _AS_OF
    ),
    _allocate("waivers", "Waivers and their deadlines", "safe_harbor:waivers", "--resource R1"),
    _allocate("avoided", "Avoided revenue requirements", "avoided:avoided", _AS_OF),
    _allocate("avoided-zones", "Avoided costs by zone", "avoided:avoided_zones", "--upgrade BP1"),
    _allocate("sponsor-cost", "What sponsors bear, net", "avoided:sponsor_cost", "--upgrade U1"),
    _allocate("uncompleted", "Upgrades not completed", "uncompleted:uncompleted", _AS_OF),
    _report("explain calendar", "explain_study:explain_calendar", "--study AS1"),
    _report("explain contract-limits", "contract_limits:explain_contract_limits", "--study AS1"),
    _report("explain estimates", "explain_study:explain_estimates", "--upgrade U1 --party A"),
    _report("explain study", "explain_study:explain_study", "--upgrade U1 --party A"),
    _report("explain monthly-bill", "explain_bill:explain_monthly_bill", _BILL, "customer"),
    _report(
        "explain recovery", "explain_recovery:explain_recovery", "--upgrade U1 --month 2008-06"
    ),
    _report("explain base-plan", "base_plan:explain_base_plan", "--upgrade BP1"),
    _report(
        "explain base-plan-credits",
        "base_plan:explain_base_plan_credits",
        "--upgrade U1 --month 2008-06",
    ),
    _report("explain cost-impacts", "cost_impacts:explain_cost_impacts", "--party A"),
    _report("explain safe-harbor", "safe_harbor:explain_safe_harbor", "--resource R1"),
    _report("explain annual-rr", "annual_rr:explain_annual_rr", "--upgrade U1"),
    _report("explain avoided", "avoided:explain_avoided", "--upgrade BP1"),
    _report("explain uncompleted", "uncompleted:explain_uncompleted", "--upgrade BP2"),
]
