"""Stands between a drift RNC and a Node B, and can swallow what the Node B sends, or damage a request."""

import select
import socket
import threading

from support.sctp import DATA, crc32c, item, items


class Relay:
    def __init__(self, port):
        self.outer, self.inner = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
        self.outer.bind(("127.0.0.1", 0))
        self.inner.bind(("127.0.0.1", 0))
        self.port, self.target = self.outer.getsockname()[1], ("127.0.0.1", port)
        self.swallows_replies = self.stopping = False
        self.procedure_to_damage = None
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
                    self.inner.sendto(self.damaged(packet), self.target)
                elif client and not self.swallows_replies:
                    self.outer.sendto(packet, client)

    def damaged(self, packet):
        """Gives the next request of that NBAP procedure an unknown IE, marked reject, in place of its last."""
        if self.procedure_to_damage is None or not packet:
            return packet
        chunks = b""
        for head, value in items(packet[12:]):
            if head >> 8 == DATA and list(value[12:14]) == [0, self.procedure_to_damage]:
                value = value[:12] + with_last_ie_unknown(value[12:])
                self.procedure_to_damage = None
            chunks += item(head, value)
        return packet[:8] + crc32c(packet[:8] + bytes(4) + chunks) + chunks


def with_last_ie_unknown(pdu):
    """For a short PDU, in which each length takes one octet."""
    at = next(start for start in range(4, 8) if pdu[start] == len(pdu) - start - 1) + 4
    while at + 4 + pdu[at + 3] < len(pdu):
        at += 4 + pdu[at + 3]
    return pdu[:at] + bytes.fromhex("fde800") + pdu[at + 3 :]
