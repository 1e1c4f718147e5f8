"""The offline HTML report, built from a run store alone."""
