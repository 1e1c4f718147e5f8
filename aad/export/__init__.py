"""A tuning's result as a folder that works without the run, for a colleague or for a paper."""
