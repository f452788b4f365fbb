"""The check in `make lint` that no two folders include each other."""

import subprocess
import sys

import pytest
from support.programs import ROOT


def check(folder, includes):
    """Runs it on a tree of headers, in which `low` comes before `high`."""
    for name in {*includes, *includes.values()}:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f'#include "{includes[name]}"\n' if name in includes else "")
    command = [sys.executable, ROOT / ".ci/check_folders.py", "low", "high"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_uses_that_go_one_way_pass(tmp_path):
    done = check(tmp_path, {"high/a.h": "high/x/a.h", "high/x/a.h": "high/y/a.h", "high/y/a.h": "low/a.h"})
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "includes",
    [
        pytest.param({"low/x/a.h": "low/y/a.h", "low/y/b.h": "low/x/b.h"}, id="siblings"),
        pytest.param({"low/x/a.h": "low/y/a.h", "low/y/b.h": "low/z/a.h", "low/z/b.h": "low/x/b.h"}, id="three"),
        pytest.param({"low/a.h": "low/x/a.h", "low/x/b.h": "low/b.h"}, id="a folder and its subfolder"),
    ],
)
def test_a_circle_fails_and_each_of_its_steps_is_named(tmp_path, includes):
    done = check(tmp_path, includes)
    assert done.returncode == 1
    assert done.stderr.startswith("These folders include each other")
    for source, header in includes.items():
        assert f"{source} includes {header}" in done.stderr


def test_a_use_upwards_fails(tmp_path):
    done = check(tmp_path, {"low/a.h": "high/a.h"})
    assert (done.returncode, done.stderr) == (1, "low/a.h includes high/a.h, which is not below it\n")
