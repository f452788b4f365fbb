"""Runs one libFuzzer program from its seeds, and prints one line, or the whole report if it finds a fault.

A .hex file holds one seed a line, with # for comments. A .jsonl file holds one a line, under "hex". A .dict file is
libFuzzer's dictionary. Any other file is one seed.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

SHORT_PASS = ["-seed=1", "-runs=20000", "-max_total_time=4"]


def seeds_in(path: Path) -> list[bytes]:
    if path.suffix == ".hex":
        lines = (line.partition("#")[0].strip() for line in path.read_text().splitlines())
        return [bytes.fromhex(line) for line in lines if line]
    if path.suffix == ".jsonl":
        records = map(json.loads, path.read_text().splitlines())
        return [bytes.fromhex(record["hex"]) for record in records if "hex" in record]
    return [] if path.suffix == ".dict" else [path.read_bytes()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=0, help="0 for a short pass with a fixed seed")
    parser.add_argument("program", type=Path)
    parser.add_argument("files", type=Path, nargs="*")
    arguments = parser.parse_args()
    program: Path = arguments.program.absolute()

    # Long runs build on each other's corpus. The short pass always starts from the seeds alone.
    corpus = program.with_suffix(".corpus" if arguments.seconds else ".seeds")
    if not arguments.seconds:
        shutil.rmtree(corpus, ignore_errors=True)
    corpus.mkdir(exist_ok=True)
    for index, seed in enumerate(seed for path in arguments.files for seed in seeds_in(path)):
        (corpus / f"seed-{index}").write_bytes(seed)

    flags = [f"-max_total_time={arguments.seconds}"] if arguments.seconds else [*SHORT_PASS]
    flags += [f"-dict={path}" for path in arguments.files if path.suffix == ".dict"]
    flags += ["-timeout=10", "-close_fd_mask=3", "-print_final_stats=1", f"-artifact_prefix={program}."]
    done = subprocess.run([program, *flags, corpus], stderr=subprocess.PIPE, text=True, errors="replace", check=False)
    summary = re.search(r"#(\d+)\s+DONE\s+cov: (\d+)", done.stderr)
    if done.returncode or not summary:
        report = [line for line in done.stderr.splitlines() if not re.match(r"#\d+\t", line)]
        print(*report, f"{program.name}: FAILED", sep="\n")
        return 1
    print(f"{program.name}: no fault in {int(summary[1]):,} inputs, which reached {int(summary[2]):,} edges")
    return 0


if __name__ == "__main__":
    sys.exit(main())
