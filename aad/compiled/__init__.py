"""The machinery that joins separately compiled components into one algorithm."""
