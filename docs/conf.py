"""Sphinx's settings for the manual, which `make docs` builds."""

import aad

project = html_title = "aad"
version = release = aad.__version__
extensions = ["myst_parser"]
myst_heading_anchors = 3
html_theme = "furo"
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # A browser may not fetch the excerpts of a site that is opened from the disk.
smartquotes = False  # They would turn the two hyphens of an option into a dash.
