"""For tests that use a foreign address: they run where nothing but loopback exists."""

import functools
import os
import subprocess
import sys

import pytest

FOREIGN = "192.0.2.7"
INSIDE = "TFCID_TEST_NAMESPACE"
ENTER = ["unshare", "-rn", "sh", "-c", f'ip link set lo up && ip address add {FOREIGN}/32 dev lo && exec "$@"', "sh"]


def in_own_network(test):
    """Runs the test again in a network namespace whose loopback interface has FOREIGN too. Start nodes in its body."""

    @functools.wraps(test)
    def outer(*arguments, **fixtures):
        if os.environ.get(INSIDE):
            test(*arguments, **fixtures)
            return
        env = {**os.environ, INSIDE: "1", "PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}
        trial = subprocess.run([*ENTER, "true"], env=env, capture_output=True, text=True, check=False)
        if trial.returncode:
            pytest.skip(f"this machine gives no network namespace: {trial.stderr.strip()}")
        name = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0].partition("::")[2]
        command = [*ENTER, sys.executable, "-m", "pytest", f"{test.__code__.co_filename}::{name}"]
        done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    return outer
