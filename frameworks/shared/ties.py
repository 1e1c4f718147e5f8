"""The choice about ties that the paper's five frameworks share."""

from aad import Array, Categorical, Search, kernel

TIES = Categorical((False, True), meaning="whether a candidate that ties with a solution takes its place")


@kernel
def is_tie(search: Search, first: Array, second: Array) -> bool:
    is_equal = True
    for objective in range(search.objective_count):
        is_equal &= first[objective] == second[objective]
    return is_equal
