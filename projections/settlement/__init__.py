"""Running the crediting rules over the log, without starting from the beginning each time.

`inputs` reads what bears on some upgrades. `settle` starts each from its latest checkpoint, which
is its accounts at a quarter's close. `staleness` says which checkpoints later events have spoilt.
Upgrades settle independently, so `parallel` can share them among the cores. The other tariffs
plug in through `tariffs`.
"""
