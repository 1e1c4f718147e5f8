"""The long jobs behind the commands: tune, compare, benchmark and ablate."""
