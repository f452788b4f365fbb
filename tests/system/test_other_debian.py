"""A newcomer's first command, on whichever supported Debian this machine is not."""

import os
import platform
import re
import shutil
import subprocess

import pytest
from support.programs import ROOT

SUPPORTED = ("bookworm", "trixie")
OTHERS = [suite for suite in SUPPORTED if suite != platform.freedesktop_os_release().get("VERSION_CODENAME")]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.timeout(2400),
    pytest.mark.skipif(os.geteuid() != 0 and not shutil.which("sudo"), reason="making a root needs root or sudo"),
]


@pytest.mark.parametrize("suite", OTHERS)
def test_the_demo_and_the_package_build_in_a_bare_root_with_no_warnings(suite):
    script = """
        grep CODENAME /etc/os-release
        make demo
        make deb
        apt-get install -qq ./build/tfcid_*.deb
        docs/examples/with-tfcid.sh tfcictl status
    """
    command = [ROOT / ".ci/in-bare-debian", suite, "sh", "-ec", script]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    assert done.returncode == 0, done.stdout
    assert f"CODENAME={suite}" in done.stdout
    assert re.search(r"\$ tfcictl decode --link 1:0\n77,5\n", done.stdout), done.stdout
    assert not re.findall(r".*warning.*", done.stdout, re.IGNORECASE)
