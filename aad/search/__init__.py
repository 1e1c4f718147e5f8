"""One search in memory: its components joined by their entries, its clock and its threads."""

import aad.compiled  # noqa: F401  # A component may name it after a bare `import aad`.
