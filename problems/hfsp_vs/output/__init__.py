"""Schedules for people: tables and charts."""
