"""Decoders, which turn a solution into a plan by giving out the lots stage by stage."""
