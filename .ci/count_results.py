"""Sums a folder of JUnit files into one closing line, and fails if any test did."""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def verdict(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "skipped" if case.find("skipped") is not None else "passed"


def main(folder: str, failed_steps: list[str]) -> int:
    cases = [case for report in Path(folder).glob("*.xml") for case in ElementTree.parse(report).iter("testcase")]
    counts = Counter(map(verdict, cases))
    for step in failed_steps:
        print(f"Failed: {step}")
    failed = max(counts["failed"], len(failed_steps))
    for case in cases:
        for skip in case.iter("skipped"):
            print(f"Skipped: {case.get('name')}: {skip.get('message', 'its output above says why')}")
    print(f"{counts['passed']} passed, {failed} failed")
    return 1 if failed or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
