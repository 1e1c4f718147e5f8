"""Indicators and statistics over stored runs."""
