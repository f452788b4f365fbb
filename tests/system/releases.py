"""The releases so far, each built from git history and kept under build/releases."""

import fcntl
import os
import shutil
import subprocess
from dataclasses import dataclass

import pytest
from support.programs import ROOT

# A new release is one more row.
COMMITS = {
    "1.0.0": "50bc409",
}

ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS", "VARIANT"))}


@dataclass
class Release:
    version: str

    def __post_init__(self):
        self.source = ROOT / "build/releases" / self.version
        self.tfcid = self.source / "build/tfcid"
        self.tfcictl = self.source / "build/tfcictl"


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def supply_standard_protos(source):
    """1.0.0 reads gRPC's own services from the package grpc-proto, which Debian 13 lacks. It is given ours instead."""
    folder = source / "grpc-proto"
    shutil.copytree(ROOT / "proto/grpc", folder / "grpc")
    reflection = (folder / "grpc/reflection/v1/reflection.proto").read_text()
    older = folder / "grpc/reflection/v1alpha/reflection.proto"
    older.parent.mkdir(exist_ok=True)
    older.write_text(reflection.replace("grpc.reflection.v1;", "grpc.reflection.v1alpha;"))
    for rules in source.glob("*/build.mk"):
        rules.write_text(rules.read_text().replace("/usr/share/grpc-proto", folder.name))


def build(version):
    commit, release = COMMITS[version], Release(version)
    stamp = release.source / f"built-from-{commit}"
    release.source.parent.mkdir(parents=True, exist_ok=True)
    with (release.source.parent / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if stamp.exists():
            return release
        if subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, capture_output=True, check=False).returncode:
            pytest.skip(f"this copy lacks the history with commit {commit}; try git fetch --unshallow")
        shutil.rmtree(release.source, ignore_errors=True)
        release.source.mkdir()
        output_of("git", "archive", f"--output={release.source / 'source.tar'}", commit, cwd=ROOT)
        output_of("tar", "-xf", "source.tar", cwd=release.source)
        supply_standard_protos(release.source)
        output_of("make", "all", "CFLAGS=-O1", cwd=release.source)
        stamp.touch()
    return release
