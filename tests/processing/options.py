"""The algorithms' options by name. The numbers are those of docs/algorithms.md."""

from enum import IntEnum


class Approximation(IntEnum):
    AUTOMATIC = 0
    EXACT = 1
    BLOCKS = 2


class Correlation(IntEnum):
    EXPONENTIAL = 0
    MATERN32 = 1
    MATERN52 = 2
    GAUSSIAN = 3
    SPHERICAL = 4


class CovariateForm(IntEnum):
    AUTOMATIC = 0
    AS_GIVEN = 1


class Interaction(IntEnum):
    COMPETITION = 0
    ABSORPTION = 1
    NONE = 2
    REFLECTION = 3
    EITHER = 4


class Kinds(IntEnum):
    AUTOMATIC = 0
    EQUAL = 1


class Objective(IntEnum):
    GAIN = 0
    OWN_SALES = 1


class Scale(IntEnum):
    AUTOMATIC = 0
    LINEAR = 1
    LOGARITHMIC = 2


class Surface(IntEnum):
    CONDITIONAL = 0
    POTENTIAL = 1


class Uncertainty(IntEnum):
    TOTAL = 0
    KRIGING = 1
    BOOTSTRAP = 2
    ASYMPTOTIC = 3
