"""The RTO's rates and charges."""

from commands.catalog import Report, link
from commands.catalog.topics import RTO

_RATES, _POOL, _CHARGES, _EXPLAIN = (
    f"projections.rto.{module}" for module in ("rates", "pool", "charges", "explain")
)
_DAY, _BOUGHT = "--as-of 2009-11-01", "--as-of 2009-11-02"

ENTRIES = [
    Report(
        "rto charges",
        f"{_CHARGES}:charges",
        "--month 2009-11",
        "customer",
        title="A month’s RTO charges",
        topic=RTO,
        links={"amount": link("explain rto-charges", "customer", "month")},
    ),
    Report(
        "rto distribution",
        "projections.rto.distribution:distribution",
        "--month 2009-11",
        title="Who gets the RTO charges",
        topic=RTO,
        links={"amount": link("explain rto-distribution", "month")},
    ),
    Report(
        "rto company-rates",
        f"{_RATES}:company_rates",
        _DAY,
        title="Company rates",
        topic=RTO,
        links={"rate": link("explain company-rate", "owner")},
    ),
    Report(
        "rto transfer-charges",
        f"{_RATES}:transfer_charges",
        _DAY,
        "customer",
        title="Transfer charges",
        topic=RTO,
        links={"annual_amount": link("explain transfer-charge", "agreement")},
    ),
    Report(
        "rto access-fees", f"{_RATES}:access_fees", _DAY, title="Access fee ceilings", topic=RTO
    ),
    Report(
        "rto access",
        "projections.rto.access:access",
        _BOUGHT,
        "customer",
        title="External access held",
        topic=RTO,
        links={"mw": link("explain rto-access", "customer")},
    ),
    Report(
        "rto grid-charge",
        f"{_RATES}:grid_charge",
        _DAY,
        title="Grid management charge",
        topic=RTO,
        links={"rate": link("explain grid-charge")},
    ),
    Report(
        "rto pool",
        f"{_POOL}:pool",
        "--year 2008",
        title="Replacement revenue pool",
        topic=RTO,
        links={"allocation": link("explain pool", "year")},
    ),
    Report(
        "rto backstop",
        f"{_POOL}:backstop",
        "--year 2008",
        title="The pool against its target",
        topic=RTO,
        links={"cumulative": link("explain backstop", "year")},
    ),
    Report(
        "rto services",
        f"{_CHARGES}:services",
        "",
        title="What each kind of service pays",
        topic=RTO,
    ),
    Report("explain rto-distribution", f"{_EXPLAIN}:distribution", "--month 2009-11"),
    Report(
        "explain rto-access", f"{_EXPLAIN}:access_held", f"A {_BOUGHT}", "customer", ("customer",)
    ),
    Report("explain company-rate", f"{_EXPLAIN}:company_rate", f"Cascade {_DAY}", None, ("owner",)),
    Report(
        "explain transfer-charge",
        f"{_EXPLAIN}:transfer_charge",
        f"PT-1 {_DAY}",
        None,
        ("agreement",),
    ),
    Report("explain access-fee", f"{_EXPLAIN}:access_fee", _DAY),
    Report("explain grid-charge", f"{_EXPLAIN}:grid_charge", _DAY),
    Report("explain pool", f"{_EXPLAIN}:pool", "--year 2008"),
    Report("explain backstop", f"{_EXPLAIN}:backstop", "--year 2008"),
    Report(
        "explain rto-charges", f"{_EXPLAIN}:charges", "A --month 2009-11", "customer", ("customer",)
    ),
]
