"""Fails if folders include each other, at any depth, or if one uses a folder that comes after it.

Usage: check_folders.py FOLDER...   (the lowest first)
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)


def includes(folders: list[str]) -> Iterator[tuple[Path, Path]]:
    """Each source file with each header of ours that it includes. Generated headers are not ours."""
    for folder in folders:
        for source in sorted(Path(folder).rglob("*.[ch]")):
            for name in INCLUDE.findall(source.read_text()):
                if Path(name).is_file():
                    yield source, Path(name)


def where_they_part(source: Path, header: Path) -> tuple[Path, Path]:
    """The two folders just below the one that they share. A file directly in that one counts as that folder."""
    ours, theirs = source.parent.parts, header.parent.parts
    depth = 0
    while depth < min(len(ours), len(theirs)) and ours[depth] == theirs[depth]:
        depth += 1
    return Path(*ours[: depth + 1]), Path(*theirs[: depth + 1])


def complaints(folders: list[str]) -> Iterator[str]:
    uses: dict[Path, dict[Path, str]] = defaultdict(dict)
    for source, header in includes(folders):
        if header.parts[0] not in folders[: folders.index(source.parts[0]) + 1]:
            yield f"{source} includes {header}, which is not below it"
        user, used = where_they_part(source, header)
        if user != used:
            uses[user].setdefault(used, f"{source} includes {header}")
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        circle = error.args[1]
        steps = (uses[user][used] for used, user in zip(circle, circle[1:], strict=False))
        yield "These folders include each other: " + "; ".join(steps)


if __name__ == "__main__":
    sys.exit("\n".join(complaints(sys.argv[1:])) or None)
