"""Proven fronts of small shops, by CP-SAT."""
