"""Write the generated pages of the reference. With --check, only say which are out of date."""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(DOCS / "_generate"), str(DOCS.parent / "benchmarks")]

import api  # noqa: E402
import catalogue  # noqa: E402
import commands  # noqa: E402
import figures  # noqa: E402
import public_data  # noqa: E402

MARK = "<!-- `make reference` writes this page, so edit its sources. -->"
PAGES = {
    "api": api.page,
    "commands": commands.page,
    "catalogue": catalogue.page,
    "bibliography": catalogue.bibliography_page,
    "public-data": public_data.page,
}

texts = {
    DOCS / f"reference/{name}.md": "\n\n".join(filter(None, [*page(), MARK])) + "\n" for name, page in PAGES.items()
}
texts[figures.PAGE] = figures.page(figures.recorded())
stale = [path for path, text in texts.items() if not path.exists() or path.read_text(encoding="utf-8") != text]
if "--check" in sys.argv and stale:
    sys.exit(f"out of date: {', '.join(path.name for path in stale)}; run make reference")
for path in stale:
    path.write_text(texts[path], encoding="utf-8")
