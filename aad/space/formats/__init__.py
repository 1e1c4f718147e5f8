"""Spaces in other forms: irace's and SMAC's files, ConfigSpace, space files and the run store."""
