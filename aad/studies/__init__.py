"""Studies, which run many trials: a file for each kind, and what sets them up and resumes them."""
