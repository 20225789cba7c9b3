"""Writes the reference pages and the table of doubts from the declarations. Run it with the project's Python."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    from workbench.reports.manual_pages import pages, with_doubts

    verdicts = with_doubts((ROOT / "docs" / "verdicts.md").read_text(encoding="utf-8"))
    for name, text in (pages() | {"verdicts.md": verdicts}).items():
        (ROOT / "docs" / name).write_text(text, encoding="utf-8", newline="\n")
