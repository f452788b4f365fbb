"""Makes a good node look like a faulty one, by changing NBAP on its way through a relay on loopback."""

import select
import socket
import struct
import threading

from support.programs import json_lines, tfcictl

DATA_CHUNK, DATA_HEADER, COMMON_HEADER = 0, 16, 12


def crc32c(octets):
    crc = 0xFFFFFFFF
    for octet in octets:
        crc ^= octet
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


class Tamperer:
    """Relays SCTP over UDP. `edit(message)` sees each PDU that fits one chunk, and may return `pdu encode` options."""

    def __init__(self, node, edit):
        self.target = ("127.0.0.1", node.ports["sctp_udp"])
        self.edit = edit
        self.verdicts = {}
        self.changed = 0
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.port = self.socket.getsockname()[1]
        self.stop, self.stopper = socket.socketpair()
        self.thread = threading.Thread(target=self.relay)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.stopper.close()
        self.thread.join()
        self.socket.close()
        self.stop.close()

    def relay(self):
        client = None
        while self.stop not in select.select([self.socket, self.stop], [], [])[0]:
            packet, sender = self.socket.recvfrom(65536)
            client = client if sender == self.target else sender
            self.socket.sendto(self.rewrite_packet(bytearray(packet)), client if sender == self.target else self.target)

    def rewrite_packet(self, packet):
        at = COMMON_HEADER
        while at < len(packet):
            kind, flags, length = struct.unpack_from("!BBH", packet, at)
            if kind == DATA_CHUNK and flags & 3 == 3:
                packet[at + DATA_HEADER : at + length] = self.rewrite_pdu(bytes(packet[at + DATA_HEADER : at + length]))
            at += (length + 3) & ~3
        packet[8:12] = bytes(4)
        packet[8:12] = struct.pack("<I", crc32c(packet))
        return packet

    def rewrite_pdu(self, pdu):
        """A retransmission gets the same verdict. The length cannot change, since SCTP has counted it."""
        if pdu not in self.verdicts:
            text = tfcictl("pdu", "decode", "--json", pdu.hex(), status=None).stdout
            options = self.edit(json_lines(text)[0]) if text else None
            edited = bytes.fromhex(tfcictl("pdu", "encode", *options, stdin=text).stdout) if options else pdu
            assert len(edited) == len(pdu)
            self.changed += edited != pdu
            self.verdicts[pdu] = edited
        return self.verdicts[pdu]
