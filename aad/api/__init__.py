"""The studies as functions of Python: `aad.tune`, `aad.compare`, `aad.benchmark` and `aad.read_trials`."""
