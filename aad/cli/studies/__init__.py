"""The commands that make a study, or read one."""
