"""The commands that write or solve instances."""
