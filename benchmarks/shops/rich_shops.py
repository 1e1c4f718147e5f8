"""Unrelated machines and sequence-dependent setups.

These shops of the set `rich_open` have one unit a lot, skipped stages, unlike machines and changeovers. PyJobShop gets
60 s on all cores, with eight workers. Our makespans are means of 3 runs of 5 s on one core.
"""

from common import arguments
from shops._hybrids import against_pyjobshop

tiny = {"shops": 1, "seconds": 0.05, "long": 0.5, "seeds": 1}
against_pyjobshop("rich_open", arguments(__doc__, shops=5, seconds=5.0, long=60.0, seeds=3, tiny=tiny))
