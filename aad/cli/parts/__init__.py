"""The commands that show, start and check components and spaces."""
