"""Components that serve any problem, or any problem whose solutions have an order."""

from aad.operators import aggregations, improvers, order_crossovers, order_moves

__all__ = ["aggregations", "improvers", "order_crossovers", "order_moves"]
