"""A transformer's impedance changes as its tap moves, by a correction table in a PSS/E model.

The table gives a factor at several ratios, or at several phase angles. Between two of them the
factor follows a straight line, and beyond the ends it stays as it is there.

>>> table = Correction(1, "angle", [Point(0, 1.0), Point(30, 2.0)])
>>> corrected(0.5j, table, ratio=1, angle=15)
0.75j
"""

from itertools import pairwise

import msgspec
import numpy


class Point(msgspec.Struct):
    value: float
    factor_re: float
    factor_im: float = 0.0


class Correction(msgspec.Struct):
    table: int
    # "ratio" or "angle".
    variable: str
    points: list[Point]

    def __post_init__(self) -> None:
        rises = all(one.value < following.value for one, following in pairwise(self.points))
        if len(self.points) < 2 or not rises or any(one.factor_re <= 0 for one in self.points):
            raise ValueError(
                f"impedance correction table {self.table} needs two or more points in rising "
                "order, with factors above zero"
            )


def corrected(impedance: complex, table: Correction | None, ratio: float, angle: float) -> complex:
    if table is None:
        return impedance
    settings = [point.value for point in table.points]
    factors = [complex(point.factor_re, point.factor_im) for point in table.points]
    setting = angle if table.variable == "angle" else ratio
    return impedance * complex(numpy.interp(setting, settings, factors))
