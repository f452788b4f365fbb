"""Writes the man pages from the programs' --help, the default config file and libtfci's header.

Usage: man_pages.py VERSION PROGRAM_FOLDER OUTPUT_FOLDER
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND = r"^  ([a-z -]*[a-z]) +([A-Z].*)"
OPTION = r"^  (\S+(?: \S+)*)\s{2,}(.*(?:\n {3,}.*)*)"
PAGES = {
    "tfcictl.1": "test RNC for NBAP and RNSAP, and toolbox for TFCI coding",
    "libtfci.3": "UMTS TFCI codes, frame mappings and decoders",
    "tfcid.yaml.5": "settings of tfcid",
    "tfcid.8": "UMTS TFCI signalling service",
}


def escape(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def verbatim(text: str) -> list[str]:
    return [".PP", ".EX", *map(escape, text.splitlines()), ".EE"]


def help_of(*command: str | Path) -> str:
    return subprocess.run([*command, "--help"], capture_output=True, text=True, check=True).stdout


def paragraph(text: str) -> list[str]:
    heading, _, body = text.partition("\n")
    if heading in ("Options:", "Commands:"):
        items = re.findall(OPTION if heading == "Options:" else COMMAND, body, re.MULTILINE)
        return [
            line for name, about in items for line in (".TP", ".B " + escape(name), escape(" ".join(about.split())))
        ]
    if "\n  " in text or heading.startswith("Usage:"):
        return verbatim(text)
    return [".PP", *map(escape, text.splitlines())]


def paragraphs(help_text: str) -> list[str]:
    return [line for text in help_text.strip().split("\n\n") for line in paragraph(text)]


def tfcictl_page(program: Path) -> list[str]:
    overview = help_of(program)
    lines = [".SH DESCRIPTION", *paragraphs(overview), ".SH COMMANDS"]
    for name, _ in re.findall(COMMAND, overview.partition("Commands:")[2].partition("\n\n")[0], re.MULTILINE):
        lines += [f".SS tfcictl {name}", *paragraphs(help_of(program, *name.split()))]
    return lines


def main() -> None:
    version, programs, output = sys.argv[1], Path(sys.argv[2]).absolute(), Path(sys.argv[3])
    bodies = {
        "tfcictl.1": tfcictl_page(programs / "tfcictl"),
        "libtfci.3": [
            ".SH SYNOPSIS",
            *verbatim("#include <tfci.h>\n\ncc program.c $(pkg-config --cflags --libs tfci)"),
            ".SH DESCRIPTION",
            *verbatim((ROOT / "codec/tfci.h").read_text()),
        ],
        "tfcid.yaml.5": [".SH DESCRIPTION", *verbatim((ROOT / "config/tfcid.yaml").read_text())],
        "tfcid.8": [".SH DESCRIPTION", *paragraphs(help_of(programs / "tfcid"))],
    }
    output.mkdir(parents=True, exist_ok=True)
    for page, summary in PAGES.items():
        name, _, section = page.rpartition(".")
        others = ", ".join("{}({})".format(*other.rsplit(".", 1)) for other in PAGES if other != page)
        head = [
            f'.TH {name.upper()} {section} "" "tfcid {version}"',
            ".ad l",
            ".nh",
            ".SH NAME",
            f"{name} \\- {summary}",
        ]
        foot = [".SH SEE ALSO", others + ", and the manual in share/doc/tfcid."]
        (output / page).write_text("\n".join([*head, *bodies[page], *foot, ""]))


if __name__ == "__main__":
    main()
