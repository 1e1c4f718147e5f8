"""A new order crossover. Try: aad tune hfsp_vs --plugin examples/new_crossover.py"""

import numpy as np

import aad


@aad.component("order_crossover", loyalty=aad.Real(0.5, 0.95, default=0.7))
def riffle(first, second, child, rng, loyalty):
    """Deal the next unused item from the first parent with probability `loyalty`, else from the second."""
    used, tops = np.zeros(len(child), np.bool_), np.zeros(2, np.int64)
    for position in range(len(child)):
        pile, parent = (0, first) if rng.random() < loyalty else (1, second)
        while used[parent[tops[pile]]]:
            tops[pile] += 1
        child[position] = parent[tops[pile]]
        used[child[position]] = True
