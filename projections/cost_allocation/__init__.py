"""The `allocate` reports of Attachments J and Z1: who bears an upgrade's cost to begin with.

study, contract_limits       an upgrade that a study shares among its requests
base_plan, cost_impacts      one that the region and the zones bear
safe_harbor                  one that a designated resource needs, which may fall to both
avoided, uncompleted         one that another defers or displaces, or that is given up
annual_rr, monthly_bill      what follows: a revenue requirement, and a customer's charges
recovery                     the proof that each share is billed, in rates, or named as unrecovered
"""
