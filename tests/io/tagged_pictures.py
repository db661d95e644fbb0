#!/usr/bin/env python3
"""Writes small pictures of the colour 230,130,70 into the present folder, each with another tag or profile."""

import struct
import subprocess
import zlib
from pathlib import Path

# The X, Y and Z of red, green and blue under D50.
SRGB = (0.4361, 0.2225, 0.0139), (0.3851, 0.7169, 0.0971), (0.1431, 0.0606, 0.7141)
P3 = (0.5151, 0.2412, -0.0011), (0.2920, 0.6922, 0.0419), (0.1571, 0.0666, 0.7841)
ADOBE = (0.6097, 0.3111, 0.0195), (0.2053, 0.6257, 0.0609), (0.1492, 0.0632, 0.7446)
ORANGE = bytes((230, 130, 70))


def fixed(*numbers: float) -> bytes:
    return b"".join(struct.pack(">i", round(number * 65536)) for number in numbers)


def table(*levels: float) -> bytes:
    return b"curv" + struct.pack(f">II{len(levels)}H", 0, len(levels), *map(round, levels))


SRGB_CURVE = b"para" + struct.pack(">IHH", 0, 3, 0) + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)


def profile(name: str, colorants: tuple[tuple[float, float, float], ...], curve: bytes = SRGB_CURVE) -> bytes:
    tags = {b"desc": b"desc" + struct.pack(">II", 0, len(name) + 1) + name.encode() + b"\0"}
    for i, channel in enumerate((b"r", b"g", b"b")):
        tags[channel + b"XYZ"] = b"XYZ \0\0\0\0" + fixed(*colorants[i])
        tags[channel + b"TRC"] = curve
    index, body = struct.pack(">I", len(tags)), b""
    for signature, tag in tags.items():
        index += signature + struct.pack(">II", 132 + 12 * len(tags) + len(body), len(tag))
        body += tag + bytes(-len(tag) % 4)
    head = struct.pack(">I4xI12s12x4s", 128 + len(index + body), 2 << 24, b"mntrRGB XYZ ", b"acsp")
    return head.ljust(128, b"\0") + index + body


def png(name: str, row: bytes = ORANGE * 16, **chunks: bytes) -> None:
    head = struct.pack(">IIBBBBB", len(row) // 3, 32, 8, 2, 0, 0, 0)
    parts = {"IHDR": head, **chunks, "IDAT": zlib.compress((b"\0" + row) * 32), "IEND": b""}
    with open(name, "wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        for kind, data in parts.items():
            chunk = kind.encode() + data
            file.write(struct.pack(">I", len(data)) + chunk + struct.pack(">I", zlib.crc32(chunk)))


def jpeg(name: str, marker: int, *segments: bytes) -> None:
    plain = subprocess.check_output(["convert", "plain.png", "-strip", "-quality", "100", "jpg:-"])
    added = b"".join(struct.pack(">BBH", 0xFF, marker, len(segment) + 2) + segment for segment in segments)
    Path(name).write_bytes(plain[:2] + added + plain[2:])


def jpeg_with_profile(name: str, *parts: bytes) -> None:
    jpeg(name, 0xE2, *(b"ICC_PROFILE\0" + bytes((i + 1, len(parts))) + part for i, part in enumerate(parts)))


def packed(icc: bytes) -> bytes:
    return b"icc\0\0" + zlib.compress(icc)


def exif(tag: int, kind: int, count: int, value: bytes) -> bytes:
    return b"MM\0*" + struct.pack(">IHHHI4sI", 8, 1, tag, kind, count, value, 0)


p3 = profile("sRGB in name only", P3)
png("plain.png")
png("p3.png", iCCP=packed(p3))
png("p3_codes.png", cICP=bytes((12, 13, 0, 1)))
png("p3_chromaticities.png", cHRM=struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000))
png("linear.png", gAMA=struct.pack(">I", 100000))
png("srgb_table.png", iCCP=packed(profile("Screen", SRGB, table(*(65535 * (i / 255) ** 2.2 for i in range(256))))))
png("steep.png", iCCP=packed(profile("Steep", SRGB, table(2.8 * 256))))
png("broken.png", iCCP=packed(p3)[:40])
png("turned.png", b"\xff\0\0" * 8 + b"\0\0\xff" * 8, eXIf=exif(0x112, 3, 1, b"\0\6"))
jpeg_with_profile("p3.jpg", p3)
jpeg_with_profile("p3_in_parts.jpg", p3[:200], p3[200:])
jpeg_with_profile("srgb.jpg", profile("Camera", SRGB))
jpeg_with_profile("adobe.jpg", profile("Wide", ADOBE, table(563)))
jpeg("adobe_exif.jpg", 0xE1, b"Exif\0\0" + exif(1, 2, 4, b"R03"))
