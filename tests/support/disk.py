"""A disk that a test can fill, and a start that fails."""

import contextlib
import subprocess
from pathlib import Path

import pytest

from support.programs import FREE_PORTS, TFCID, set_flags


class SmallDisk:
    """A tmpfs in a mount namespace of its own. Programs reach it at `path` through `prefix`, and we at `outside`."""

    def __init__(self, path, holder):
        self.path, self.outside = path, Path(f"/proc/{holder}/root{path}")
        self.prefix = ["nsenter", f"--target={holder}", "--user", "--mount", "--preserve-credentials"]

    def fill(self):
        with contextlib.suppress(OSError), (self.outside / "other").open("ab", buffering=0) as other:
            for _ in range(1000):
                other.write(bytes(4096))


@contextlib.contextmanager
def small_disk(tmp_path):
    script = f"mount -t tmpfs -o size=2m none {tmp_path} && echo mounted && exec cat"
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this host lets us mount no tmpfs in a namespace of our own")
        yield SmallDisk(tmp_path, holder.pid)


def failed_start(settings, prefix=()):
    command = [*prefix, TFCID, *set_flags({**FREE_PORTS, **settings})]
    done = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    assert done.returncode == 1
    return done.stderr
