"""The binaries ask nothing of the CPU that built them."""

import platform
import random
import subprocess

import pytest
from support.programs import TFCICTL, tfcictl

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86-64 has several CPU paths")


# qemu64 is baseline x86-64; Sandy Bridge has AVX but not AVX2; Haswell has AVX2 but not AVX-512.
@pytest.mark.parametrize("cpu", ["qemu64", "SandyBridge", "Haswell"])
@pytest.mark.parametrize("code", ["--frame-bits=120", "--code=hard-split", "--code=tdd-8psk"])
def test_an_older_cpu_gives_the_same_answers(cpu, code):
    soft = random.Random(19).randbytes(480 * 35)
    arguments = ["decode", code, "--input=int8", "--json"]
    command = ["qemu-x86_64", "-cpu", cpu, TFCICTL, *arguments]
    emulated = subprocess.run(command, input=soft, capture_output=True, check=True)
    assert emulated.stdout == tfcictl(*arguments, stdin=soft).stdout != b""


@pytest.mark.parametrize(("cpu", "path"), [("qemu64", "scalar"), ("Haswell", "avx2")])
def test_the_service_starts_there_and_logs_its_decoder(cpu, path, start_node):
    node = start_node(prefix=["qemu-x86_64", "-cpu", cpu])
    assert path in node.log
    link = node.setup()
    word = node.ctl("encode", "--link", link, 5).stdout
    assert node.ctl("decode", "--link", link, stdin=word).stdout == "5\n"
