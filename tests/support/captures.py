"""Builds small captures of NBAP on SCTP, between addresses that are reserved for documentation."""

import struct

RNC, NODE_B = (bytes([192, 0, 2, 1]), 1), (bytes([192, 0, 2, 2]), 5113)
RAW_IP = 101


def write_capture(path, messages):
    """`messages` holds (whether the RNC sent it, the PDU)."""
    records = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, RAW_IP)]
    for number, (from_rnc, pdu) in enumerate(messages, 1):
        (source, source_port), (target, target_port) = (RNC, NODE_B) if from_rnc else (NODE_B, RNC)
        chunk = struct.pack("!BBHIHHI", 0, 3, 16 + len(pdu), number, 0, number, 25) + pdu + bytes(-len(pdu) % 4)
        sctp = struct.pack("!HHII", source_port, target_port, 1, 0) + chunk
        packet = struct.pack("!BBHHHBBH4s4s", 0x45, 0, 20 + len(sctp), 0, 0, 64, 132, 0, source, target) + sctp
        records.append(struct.pack("<IIII", 0, 1000 * number, len(packet), len(packet)) + packet)
    path.write_bytes(b"".join(records))
    return path
