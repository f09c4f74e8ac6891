"""What may be posted under Attachments J and Z1. Some of it lies in crediting's streams."""

from ledger.cost_allocation.checks import (
    base_plan,
    credits_in_rates,
    funding,
    resource,
    rollover,
    study,
)
from ledger.cost_allocation.events.base_plan import BASE_PLAN, FACILITY, UNCOMPLETED, ZONE_LOAD
from ledger.cost_allocation.events.resources import RESOURCE
from ledger.crediting.events import SERVICE, STUDY, UPGRADE
from ledger.posting.judging import Check
from ledger.readings.events import READINGS

CHECKS = [
    Check(BASE_PLAN, base_plan.check_base_plan, base_plan.its_funding),
    Check(FACILITY, base_plan.check_facility),
    Check(UNCOMPLETED, base_plan.check_uncompleted),
    Check(ZONE_LOAD, base_plan.check_loads),
    Check(RESOURCE, resource.check_resource, resource.needed_upgrades),
    Check(STUDY, study.check_inputs, study.resting_on),
    Check(STUDY, lambda state, batch: (), resource.of_its_upgrades),
    Check(STUDY, rollover.check_no_renewals),
    Check(rollover.ROLLOVER, lambda state, batch: (), rollover.studies_of_renewals),
    Check(READINGS, lambda state, batch: (), study.reassessed),
    Check(SERVICE, study.check_studied_term),
    Check(SERVICE, credits_in_rates.check_credits_in_rates),
    Check(UPGRADE, funding.check_funding),
]
