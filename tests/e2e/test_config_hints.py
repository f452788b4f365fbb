"""An IPv6 address that YAML misreads gets its cause, and a remedy that works."""

import subprocess

import pytest
from support.programs import PATIENCE, TFCID


@pytest.fixture
def check(tmp_path):
    """Checks a --set flag or the text of a file, and returns the complaint."""

    def run(text):
        (tmp_path / "my.yaml").write_text(text)
        command = [TFCID, "--check", text if text.startswith("--set") else "--config=my.yaml"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE, check=False)
        assert done.returncode == (2 if done.stderr else 0), done.stderr
        return done.stderr

    return run


@pytest.mark.parametrize(
    ("template", "address"),
    [
        ("sctp:\n  listen: @\n", "::"),
        ("sctp:\r\n  listen: @   # every address\r\n", "::"),
        ("fp:\n  advertise: @", "fd00::"),
        ("grpc:\n  listen: @\n", "[::]:50051"),
        ("metrics:\n  listen: @\n", "[fd00:0:0:0:0:0:0:1]:9464"),
        ("sctp:\n  allow: [10.0.0.0/8, '::1', @]\n", "::/0"),
        ("sctp:\n  allow: [10.0.0.0/8,\n    @]\n", "::1"),
        ("sctp:\n  allow:\n    - @\n", "fd00::"),
        ("sctp: {listen: @}\n", "::"),
        ("cells:\n  - {id: 1, node_b: @}\n", "[::1]:5113"),
        ("--set=sctp={listen: @}", "::"),
        ("--set=sctp.allow=[@]", "::1/128"),
        ("--set=cells=[{id: 1, node_b: @}]", "[::1]:5113"),
    ],
)
def test_an_address_that_needs_quotes_is_named_and_the_remedy_works(check, template, address):
    line = template[: template.index("@")].count("\n") + 1
    complaint = check(template.replace("@", address))
    assert f":{line}: YAML misreads the IPv6 address {address} " in complaint and f'write "{address}"' in complaint
    assert check(template.replace("@", f'"{address}"')) == ""


@pytest.mark.parametrize("value", ["::", '"::"', "'::'", "[::]", "[::]:50051", '"[::]:50051"'])
def test_set_takes_an_address_with_or_without_quotes(check, value):
    assert check(f"--set=grpc.listen={value}") == ""


def test_an_address_with_a_port_is_told_to_have_brackets(check):
    assert "[::1]:50051" in check("--set=grpc.listen=:::50051")


@pytest.mark.parametrize("line", [" listen: ::1", ' listen: "::"', " listen: 0.0.0.0  # or ::"])
def test_another_mistake_is_not_blamed_on_a_good_address(check, line):
    assert "not valid YAML" in check(f"sctp:\n  udp_port: 1\n{line}\n")
