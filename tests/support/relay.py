"""Stands between a drift RNC and a Node B, and can swallow what the Node B sends."""

import select
import socket
import threading


class Relay:
    def __init__(self, port):
        self.outer, self.inner = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
        self.outer.bind(("127.0.0.1", 0))
        self.inner.bind(("127.0.0.1", 0))
        self.port, self.target = self.outer.getsockname()[1], ("127.0.0.1", port)
        self.swallows_replies = self.stopping = False
        self.thread = threading.Thread(target=self.run)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.stopping = True
        self.inner.sendto(b"", self.outer.getsockname())
        self.thread.join()
        self.outer.close()
        self.inner.close()

    def run(self):
        client = None
        while not self.stopping:
            for ready in select.select([self.outer, self.inner], [], [])[0]:
                packet, sender = ready.recvfrom(65535)
                if ready is self.outer:
                    client = sender
                    self.inner.sendto(packet, self.target)
                elif client and not self.swallows_replies:
                    self.outer.sendto(packet, client)
