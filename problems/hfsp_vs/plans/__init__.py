"""Plans as results hold them: their schedules, reading them back, and replanning."""
