import contextlib

import pytest
from support.disk import small_disk
from support.programs import Node


@pytest.fixture
def start_node(tmp_path_factory):
    """start_node({"clock": "manual"}) starts a tfcid on free ports, and checks at the end that it stops cleanly."""
    with contextlib.ExitStack() as stack:

        def start(settings=None, **options):
            node = Node(tmp_path_factory.mktemp("node"), settings or {}, **options)
            stack.callback(node.stop)
            return node.start()

        yield start


@pytest.fixture
def node(start_node):
    """A tfcid whose clock is manual, and stands at CFN 0."""
    return start_node({"clock": "manual"})


@pytest.fixture
def disk(tmp_path):
    """A file system of 2 MiB."""
    with small_disk(tmp_path) as mounted:
        yield mounted
