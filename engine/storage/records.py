"""Records: the checked units of a study's file, which can be found again in a damaged one."""

import struct
import zlib
from collections.abc import Iterator
from mmap import mmap
from typing import NamedTuple

PAGE = 65536
MAGIC = b"TRS2"
SEAL = struct.Struct("<4sI")
"""The magic, and the CRC-32 of all that follows it."""
LABEL = struct.Struct("<IQQB")
"""The size of the whole record, its edition, its id, and the length of its name."""
START = SEAL.size + LABEL.size


class Record(NamedTuple):
    edition: int
    """A random number, which is new whenever all of the study is written anew."""
    id: int
    """Later records have greater ids, whatever their tables."""
    name: str
    body: memoryview


def pack(edition: int, id: int, name: str, *body: bytes | memoryview) -> bytearray:
    size = START + len(name) + sum(map(len, body))
    label = LABEL.pack(size, edition, id, len(name))
    data = bytearray().join([bytes(SEAL.size), label, name.encode("ascii"), *body])
    SEAL.pack_into(data, 0, MAGIC, zlib.crc32(memoryview(data)[SEAL.size :]))
    return data


def unpack(data: object) -> Record | None:
    """None, unless it is a record with every byte as it was written."""
    if not isinstance(data, bytes) or len(data) < START:
        return None
    view = memoryview(data)
    if SEAL.unpack_from(data) != (MAGIC, zlib.crc32(view[SEAL.size :])):
        return None
    _, edition, id, length = LABEL.unpack_from(data, SEAL.size)
    return Record(edition, id, data[START : START + length].decode(), view[START + length :])


def scan(file: bytes | mmap) -> Iterator[Record]:
    """Every whole record in a database's bytes, deleted ones too. It needs none of its trees."""
    at = -1
    while 0 <= (at := file.find(MAGIC, at + 1)) <= len(file) - START:
        size = LABEL.unpack_from(file, at + SEAL.size)[0]
        if size <= len(file) and (record := unpack(_gathered(file, at, size))):
            yield record


def _gathered(file: bytes | mmap, at: int, size: int) -> bytes:
    """A long row goes on in a chain of overflow pages: https://sqlite.org/fileformat2.html."""
    header = 2 + ((2 * size + 12).bit_length() + 6) // 7
    most, least = PAGE - 35, (PAGE - 12) * 32 // 255 - 23
    if header + size <= most:
        return file[at : at + size]
    local = least + (header + size - least) % (PAGE - 4)
    end = at + (local if local <= most else least) - header
    parts, link = [file[at:end]], end
    for left in range(size - (end - at), 0, 4 - PAGE):
        link = (int.from_bytes(file[link : link + 4]) - 1) * PAGE
        if not 0 < link < len(file):
            break
        parts.append(file[link + 4 : link + 4 + min(left, PAGE - 4)])
    return b"".join(parts)
