"""Prints `N passed, N failed` for JUnit reports, and fails if any test did.

A report that is missing counts as one failure, so that a run that died cannot look clean.
"""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def outcome(case: ElementTree.Element) -> str:
    tags = {child.tag for child in case}
    if tags & {"failure", "error"}:
        return "failed"
    return "skipped" if "skipped" in tags else "passed"


def main(reports: list[Path]) -> int:
    counts: Counter[str] = Counter()
    for report in reports:
        if report.is_file():
            counts.update(outcome(case) for case in ElementTree.parse(report).iter("testcase"))
        else:
            counts["failed"] += 1
    if counts["skipped"]:
        print(f"Tests skipped: {counts['skipped']}")
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main([Path(argument) for argument in sys.argv[1:]]))
