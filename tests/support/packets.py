"""Builds the headers that networks put around SCTP, and the files that hold them. Each function wraps its argument."""

import ipaddress
import struct

ETHERNET, RAW_IP, EXPORTED_PDU = 1, 101, 252
IPV4, IPV6, MPLS, BRIDGED = 0x0800, 0x86DD, 0x8847, 0x6558
GRE, UDP, SCTP = 47, 17, 132
PROBE, PROBE_6 = ("198.51.100.1", "198.51.100.2"), ("2001:db8:f::1", "2001:db8:f::2")


def padded(data):
    return data + bytes(-len(data) % 4)


def packed(hosts):
    return b"".join(ipaddress.ip_address(host).packed for host in hosts)


def sctp(data, tsn, ports, tag, ppid=25):
    chunk = struct.pack("!BBHIHHI", 0, 3, 16 + len(data), tsn, 0, tsn, ppid) + data
    return struct.pack("!HHII", *ports, tag, 0) + padded(chunk)


def ip(protocol, data, hosts=PROBE, identification=0, fragment=0):
    if ":" in hosts[0]:
        return struct.pack("!IHBB", 6 << 28, len(data), protocol, 64) + packed(hosts) + data
    header = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(data), identification, fragment, 64, protocol, 0)
    return header + packed(hosts) + data


def fragments(protocol, data, hosts, identification, size=32):
    pieces = [(at, data[at : at + size], at + size < len(data)) for at in range(0, len(data), size)]
    if ":" in hosts[0]:
        header = struct.Struct("!BxHI")
        return [ip(44, header.pack(protocol, at | more, identification) + piece, hosts) for at, piece, more in pieces]
    return [ip(protocol, piece, hosts, identification, at // 8 | more << 13) for at, piece, more in pieces]


def udp(port, data, source=50000):
    return struct.pack("!HHHH", source, port, 8 + len(data), 0) + data


def ethernet(data, ethertype=None, first_octet=0):
    ethertype = ethertype or (IPV6 if data[0] >> 4 == 6 else IPV4)
    return bytes([first_octet]) + bytes.fromhex("005e005301 00005e005302") + struct.pack("!H", ethertype) + data


def gre(ethertype, data, flags=0):
    return struct.pack("!HH", flags, ethertype) + bytes(4 * flags.bit_count()) + data


def labels(data, count=1):
    return b"".join(struct.pack("!I", 100 << 12 | (n == count - 1) << 8 | 64) for n in range(count)) + data


def m3ua(data, point_codes):
    label = struct.pack("!IIBBBB", *point_codes, 3, 0, 0, 0) + data
    parameter = padded(struct.pack("!HH", 0x210, 4 + len(label)) + label)
    return struct.pack("!BBBBI", 1, 0, 1, 1, 8 + len(parameter)) + parameter


def exported(name, data):
    return struct.pack("!HH", 12, len(padded(name))) + padded(name) + bytes(4) + data


def pcap(frames, link_type=ETHERNET, order="<"):
    header = struct.pack(order + "IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, link_type)
    record = struct.Struct(order + "IIII")
    return header + b"".join(record.pack(1, n, len(frame), len(frame)) + frame for n, frame in enumerate(frames))


def block(order, kind, body):
    size = struct.pack(order + "I", 12 + len(padded(body)))
    return struct.pack(order + "I", kind) + size + padded(body) + size


def section(order):
    return block(order, 0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))


def interface(order, link_type, resolution=6, offset=0):
    options = struct.pack(order + "HHB3xHHqI", 9, 1, resolution, 14, 8, offset, 0)
    return block(order, 1, struct.pack(order + "HxxI", link_type, 0) + options)


def packet_block(order, index, ticks, frame):
    return block(order, 6, struct.pack(order + "5I", index, *divmod(ticks, 1 << 32), len(frame), len(frame)) + frame)
