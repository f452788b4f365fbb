"""A gRPC client on the h2 library, for what a well-behaved client never does."""

import contextlib
import socket
from collections import defaultdict
from dataclasses import dataclass, field
from urllib.parse import unquote

import grpc
import h2.config
import h2.connection
import h2.events

from support.programs import PATIENCE

CODES = {code.value[0]: code for code in grpc.StatusCode}


def framed(message):
    return message.ByteSize().to_bytes(5, "big") + message.SerializeToString()


@dataclass
class Response:
    headers: dict = field(default_factory=dict)
    body: bytes = b""
    events: list = field(default_factory=list)
    ended: bool = False

    @property
    def code(self):
        return CODES[int(self.headers["grpc-status"])]

    @property
    def text(self):
        return unquote(self.headers["grpc-message"])

    def messages(self):
        at = 0
        while at < len(self.body):
            end = at + 5 + int.from_bytes(self.body[at : at + 5], "big")
            yield self.body[at + 5 : end]
            at = end


class Connection(contextlib.AbstractContextManager):
    """It reads only when told to. While `stalled` is set, it gives the server no more window."""

    def __init__(self, node):
        self.socket = socket.create_connection(("127.0.0.1", node.ports["grpc"]), PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.h2 = h2.connection.H2Connection(h2.config.H2Configuration(header_encoding="ascii"))
        self.responses = defaultdict(Response)
        self.stalled = False
        self.h2.initiate_connection()
        self.h2.increment_flow_control_window(1 << 30)
        self.flush()

    def __exit__(self, *_):
        self.socket.close()

    def flush(self):
        self.socket.sendall(self.h2.data_to_send())

    def start(self, method, body=None, end=True, **headers):
        stream = self.h2.get_next_available_stream_id()
        usual = {":method": "POST", ":scheme": "http", ":authority": "node", ":path": f"/tfci.v1.{method}"}
        self.h2.send_headers(stream, list({**usual, "content-type": "application/grpc", **headers}.items()))
        if body is not None:
            self.send(stream, body, end)
        return stream

    def send(self, stream, body, end=False):
        for at in range(0, len(body), 16384):
            self.h2.send_data(stream, body[at : at + 16384])
        if end:
            self.h2.end_stream(stream)
        self.flush()

    def read(self):
        data = self.socket.recv(1 << 20)
        if not data:
            raise ConnectionResetError
        events = self.h2.receive_data(data)
        for event in events:
            response = self.responses[getattr(event, "stream_id", 0)]
            response.events.append(type(event).__name__)
            response.headers |= dict(getattr(event, "headers", ()))
            response.ended |= isinstance(event, h2.events.StreamEnded | h2.events.StreamReset)
            if isinstance(event, h2.events.DataReceived):
                response.body += event.data
                if not self.stalled:
                    self.h2.acknowledge_received_data(event.flow_controlled_length, event.stream_id)
        self.flush()
        return events

    def synchronise(self):
        """Returns once the server has handled all that was sent."""
        for _ in range(2):  # its answer to a ping overtakes what the same read caused
            self.h2.ping(bytes(8))
            self.flush()
            while not any(isinstance(event, h2.events.PingAckReceived) for event in self.read()):
                pass

    def resume(self, stream):
        self.stalled = False
        self.h2.increment_flow_control_window(1 << 29, stream)
        self.flush()

    def wait(self, stream):
        while not self.responses[stream].ended:
            self.read()
        return self.responses[stream]
