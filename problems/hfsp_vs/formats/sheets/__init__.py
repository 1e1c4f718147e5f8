"""Instances as spreadsheets: a few settings and some tables, on one sheet or several."""
