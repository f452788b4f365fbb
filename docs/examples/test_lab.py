"""Drives a running lab from the host. docs/lab.md says how to run this."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import grpc
import pytest
from tfci.v1 import tfci_pb2 as pb
from tfci.v1 import tfci_pb2_grpc as stubs

LAB = Path(__file__).resolve().parents[2] / "docker/lab/lab"


def lab(command: str) -> str:
    return subprocess.run([LAB, *command.split()], stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.fixture
def node_b() -> Iterator[grpc.Channel]:
    with grpc.insecure_channel(lab("port node-b-2").strip()) as channel:
        yield channel


@pytest.fixture
def iur_link() -> Iterator[None]:
    link = json.loads(lab("ctl setup --iur --host drift --cell 1002 --split hard --tfci2-bits 4 --json"))["link"]
    yield
    lab(f"ctl delete --iur --host drift {link}")


def test_a_split_set_up_over_iur_arrives_at_the_node_b(iur_link: None, node_b: grpc.Channel) -> None:
    (link,) = stubs.LinksStub(node_b).ListLinks(pb.ListLinksRequest()).links
    encoded = stubs.CodecStub(node_b).Encode(pb.EncodeRequest(link=link.link, values=[pb.Value(tfci=5, tfci2=2)]))
    assert encoded.frames[0].format.code == pb.HARD_SPLIT
    assert encoded.frames[0].format.tfci2_bits == 4
