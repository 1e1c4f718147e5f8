"""A plugin that gives hfsp_vs the scales of a typical front, for tuning a default whose whole front is good.

The usual scales are wide enough for any algorithm. For one that is good already, most of such a cost hangs on the
front's least makespan alone.
"""

from dataclasses import replace

from aad.problems.hfsp_vs import HybridFlowShop

usual_bounds = HybridFlowShop.bounds


def front_bounds(problem, shop):
    """Only the first and last few lots gain from sublots, so a front grows with the stages, not with the lots."""
    usual, area = usual_bounds(problem, shop), shop.stages**2
    return replace(usual, scale=(usual.step[0] * area / 40, 1.5 * area * int(shop.machines.min())))


HybridFlowShop.bounds = front_bounds
