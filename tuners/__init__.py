"""Tuner plugins, installed as `aad.tuners`. They know neither problems nor frameworks."""
