"""Solving one instance: from its starts to the plan that is picked and the files that are written."""
