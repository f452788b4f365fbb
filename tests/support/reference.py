"""The (32,10) code and its FDD frame mappings, straight from TS 25.212, to check the service against."""

BASIS = [
    "10101010101010110101010101010100",
    "01100110011001101100110011001100",
    "00011110000111100011110000111100",
    "00000001111111100000001111111100",
    "00000000000000011111111111111101",
    "11111111111111111111111111111111",
    "01010000110001111100000111011101",
    "00000011100110111011011100011100",
    "00010101111100100110110010101100",
    "00111000011011101011110101000100",
]


def code_word(tfci):
    return "".join(str(sum(int(BASIS[n][i]) for n in range(10) if tfci >> n & 1) % 2) for i in range(32))


def frame_word(tfci, gap=None, uplink=False):
    """A frame of 30 bits; `gap` is (first idle slot, idle slots)."""
    word = code_word(tfci)
    if not gap:
        return word[:30]
    first, length = gap
    per_slot = 3 if uplink and length <= 5 else 4
    room, before = per_slot * (15 - length), per_slot * first
    if uplink:
        return word[:room] + "".join(word[(before + k) % 32] for k in reversed(range(room - 32)))
    return word[:before] + "x" * (room - 32) + word[before:]


def idle_slots(start, tgsn, tgl1, tgpl1, tgl2=None, tgd=0, tgpl2=None, tgprc=0, frames=600):
    """{frame: (first idle slot, idle slots)} of one pattern sequence, found by walking through it slot by slot."""
    gaps, frame = {}, start
    for number in range(tgprc or frames):
        for offset, length in [(0, tgl1)] + [(tgd, tgl2 or tgl1)] * bool(tgd):
            for slot in range(15 * frame + tgsn + offset, 15 * frame + tgsn + offset + length):
                first, count = gaps.get(slot // 15, (slot % 15, 0))
                gaps[slot // 15] = (first, count + 1)
        frame += tgpl2 if tgpl2 and number % 2 else tgpl1
    return gaps


def soft(word, level=50):
    return bytes({"0": level, "1": -level, "x": 0}[bit] & 0xFF for bit in word)


def control_frame(*octets):
    """Puts the header with its CRC-7 (TS 25.427 7.2) in front of a type and its payload."""
    crc = 0
    for bit in "1" + "".join(f"{octet:08b}" for octet in octets):
        crc = (crc << 1 & 0x7F) ^ (0x45 if crc >> 6 != int(bit) else 0)
    return bytes([crc << 1 | 1, *octets])
