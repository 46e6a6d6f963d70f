"""The maximal covering and p-median problems beside today's outlets, solved exactly by SciPy.

`ways` has a row for each candidate and a column for each place, and `today` is each place's way to its nearest outlet.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp


def most_people_gained(ways, today, people, radius, count):
    beyond = (today > radius) & (people > 0)
    # Places that the same sites reach are one.
    reaches, group = np.unique(np.packbits(ways[:, beyond] <= radius, 0), axis=1, return_inverse=True)
    reaches = sparse.csr_matrix(np.unpackbits(reaches, 0, len(ways)).T, dtype=float)
    rows = sparse.hstack([-reaches, sparse.eye(reaches.shape[0])])
    return solve(np.bincount(group.ravel(), people[beyond]), rows, np.zeros(rows.shape[0]), count)


def most_metres_saved(ways, today, people, count):
    """In all the people's ways together."""
    pairs = sparse.coo_matrix(np.maximum(today - ways, 0) * people)
    each, ones = np.arange(pairs.nnz), np.ones(pairs.nnz)
    of_site = sparse.coo_matrix((ones, (each, pairs.row)), (pairs.nnz, len(ways)))
    of_place = sparse.coo_matrix((ones, (pairs.col, each)), (len(today), pairs.nnz))
    rows = sparse.bmat([[-of_site, sparse.eye(pairs.nnz)], [None, of_place]])
    return solve(pairs.data, rows, np.r_[np.zeros(pairs.nnz), np.ones(len(today))], count)


def solve(values, rows, limits, count):
    """The first variables say which sites open, and the others have these values."""
    sites = rows.shape[1] - len(values)
    is_site = np.r_[np.ones(sites), np.zeros(len(values))]
    constraints = [LinearConstraint(rows, ub=limits), LinearConstraint(is_site[None], ub=count)]
    return -milp(np.r_[np.zeros(sites), -values], constraints=constraints, integrality=is_site, bounds=(0, 1)).fun
