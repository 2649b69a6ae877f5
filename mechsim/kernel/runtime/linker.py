"""Makes LLVM's one object file into a shared library for x86-64 Linux, so that a build needs no linker on the machine.

The library has two segments, each at the address that equals its offset in the file. The first is read-only: the
loader's tables, the code and the constants. The second holds the addresses that the loader fills in. All that it takes
from outside is in the C and maths libraries. The format is that of the System V ABI and its AMD64 supplement.
"""

import ctypes
import struct
from typing import NamedTuple

_HEADER, _SEGMENT = struct.Struct("<16sHHIQQQIHHHHHH"), struct.Struct("<IIQQQQQQ")
_SECTION, _SYMBOL, _RELOCATION = struct.Struct("<IIQQQQIIQQ"), struct.Struct("<IBBHQQ"), struct.Struct("<QIIq")
_PROGBITS, _SYMTAB, _STRTAB, _RELA, _HASH, _DYNAMIC, _NOBITS, _DYNSYM = 1, 2, 3, 4, 5, 6, 8, 11  # kinds of section
_WRITE, _ALLOC, _EXECUTE = 1, 2, 4  # their flags
_ABSOLUTE, _PC32, _PLT32, _GLOB_DAT, _RELATIVE, _GOTPCREL = 1, 2, 4, 6, 8, (9, 41, 42)  # kinds of relocation
_FUNCTION, _GLOBAL_FUNCTION = 2, 0x12
_PAGE, _SEGMENTS, _STUB = 4096, 4, 8
_NEEDED = ("libm.so.6", "libc.so.6")
_NAMES = (".dynsym", ".dynstr", ".hash", ".rela.dyn", ".text", ".data", ".dynamic")  # sections 1 to 7 of the library
_TEXT = 1 + _NAMES.index(".text")


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int = 0
    info: int = 0
    alignment: int = 8
    entry_size: int = 0


class _Symbol(NamedTuple):
    name: str
    info: int
    other: int
    section: int
    value: int
    size: int


class _Object:
    def __init__(self, data: bytes) -> None:
        self._data = data
        header = _HEADER.unpack_from(data)
        table = data[header[6] : header[6] + header[12] * _SECTION.size]
        sections = [_Section(*fields) for fields in _SECTION.iter_unpack(table)]
        symbols = next(section for section in sections if section.kind == _SYMTAB)
        names = self.content(sections[symbols.link])
        self.symbols = [
            _Symbol(names[name : names.index(0, name)].decode(), *rest)
            for name, *rest in _SYMBOL.iter_unpack(self.content(symbols))
        ]
        self.loaded = {i: s for i, s in enumerate(sections) if s.flags & _ALLOC and s.kind in (_PROGBITS, _NOBITS)}
        self.relocations = [
            (section.info, *fields)
            for section in sections
            if section.kind == _RELA and section.info in self.loaded
            for fields in _RELOCATION.iter_unpack(self.content(section))
        ]

    def content(self, section: _Section) -> bytes:
        return bytes(section.size) if section.kind == _NOBITS else self._data[section.offset :][: section.size]


class _Image(bytearray):
    def add(self, content: bytes, alignment: int = 8) -> int:
        self.extend(bytes(-len(self) % max(alignment, 1)) + content)
        return len(self) - len(content)

    def put(self, offset: int, content: bytes) -> None:
        self[offset : offset + len(content)] = content


def _hash_table(count: int) -> bytes:
    """One bucket, whose chain runs through every symbol: it is searched only a few times."""
    return struct.pack(f"<{3 + count}I", 1, count, count - 1, 0, *range(count - 1))


def link(data: bytes) -> bytes:
    """From a position-independent object. Every function keeps its name, for profilers and debuggers."""
    source = _Object(data)
    imports = sorted({index for *_, index, _ in source.relocations if not source.symbols[index].section})
    functions = [i for i, symbol in enumerate(source.symbols) if symbol.section and symbol.info & 15 == _FUNCTION]
    listed = [source.symbols[index] for index in imports + functions]
    for symbol in listed[: len(imports)]:
        if not hasattr(ctypes.CDLL(_NEEDED[0]), symbol.name):
            raise TypeError(f"the kernel calls {symbol.name}, which the C library lacks; keep to arithmetic and math")
    strings = _Image(1)
    names = {name: strings.add(name.encode() + b"\0", 1) for name in (*_NEEDED, *_NAMES, *(s.name for s in listed))}
    pointers = sum(kind == _ABSOLUTE for _, _, kind, _, _ in source.relocations)
    sizes = _SYMBOL.size * (1 + len(listed)), _RELOCATION.size * (len(imports) + pointers)

    image = _Image(_HEADER.size + _SEGMENTS * _SEGMENT.size)
    buckets = _hash_table(1 + len(listed))
    symtab, strtab, hashes, rela = map(image.add, (bytes(sizes[0]), bytes(strings), buckets, bytes(sizes[1])))
    stubs = image.add(bytes(_STUB * len(imports)), 64)
    placed = {i: image.add(source.content(s), s.alignment) for i, s in source.loaded.items() if not s.flags & _WRITE}
    text_end = len(image)
    slots = image.add(bytes(8 * len(imports)), _PAGE)
    placed |= {i: image.add(source.content(s), s.alignment) for i, s in source.loaded.items() if s.flags & _WRITE}
    # NEEDED, HASH, STRTAB, SYMTAB, STRSZ, SYMENT, RELA, RELASZ, RELAENT and the end.
    tags = [*((1, names[name]) for name in _NEEDED), (4, hashes), (5, strtab), (6, symtab), (10, len(strings))]
    tags += [(11, _SYMBOL.size), (7, rela), (8, sizes[1]), (9, _RELOCATION.size), (0, 0)]
    dynamic, end = image.add(b"".join(struct.pack("<qQ", *tag) for tag in tags)), len(image)

    image.put(rela, _relocate(source, image, placed, imports, stubs, slots))
    for number, symbol in enumerate(listed, 1):
        where = (_TEXT, placed[symbol.section] + symbol.value) if symbol.section else (0, 0)
        image.put(
            symtab + number * _SYMBOL.size, _SYMBOL.pack(names[symbol.name], _GLOBAL_FUNCTION, 0, *where, symbol.size)
        )
    sections = [
        (_DYNSYM, _ALLOC, symtab, symtab, sizes[0], 2, 1, 8, _SYMBOL.size),
        (_STRTAB, _ALLOC, strtab, strtab, len(strings), 0, 0, 1, 0),
        (_HASH, _ALLOC, hashes, hashes, len(buckets), 1, 0, 8, 4),
        (_RELA, _ALLOC, rela, rela, sizes[1], 1, 0, 8, _RELOCATION.size),
        (_PROGBITS, _ALLOC | _EXECUTE, stubs, stubs, text_end - stubs, 0, 0, 64, 0),
        (_PROGBITS, _ALLOC | _WRITE, slots, slots, dynamic - slots, 0, 0, 64, 0),
        (_DYNAMIC, _ALLOC | _WRITE, dynamic, dynamic, end - dynamic, 2, 0, 8, 16),
    ]
    table = image.add(bytes(_SECTION.size))
    for name, section in zip(_NAMES, sections, strict=True):
        image.add(_SECTION.pack(names[name], *section))
    image.put(0, _headers(table, text_end, slots, dynamic, end))
    return bytes(image)


def _relocate(
    source: _Object, image: _Image, placed: dict[int, int], imports: list[int], stubs: int, slots: int
) -> bytes:
    """Fill in the distances, and return the relocations that are left to the loader."""
    left = []
    for number in range(len(imports)):
        stub, slot = stubs + _STUB * number, slots + 8 * number
        image.put(stub, struct.pack("<2si", b"\xff\x25", slot - stub - 6))  # jmp *slot(%rip)
        left.append(_RELOCATION.pack(slot, _GLOB_DAT, 1 + number, 0))
    for section, offset, kind, index, addend in source.relocations:
        symbol, place = source.symbols[index], placed[section] + offset
        target = placed[symbol.section] + symbol.value if symbol.section else stubs + _STUB * imports.index(index)
        if kind in (_PC32, _PLT32):
            image.put(place, struct.pack("<i", target + addend - place))
        elif kind in _GOTPCREL and not symbol.section:
            image.put(place, struct.pack("<i", slots + 8 * imports.index(index) + addend - place))
        elif kind == _ABSOLUTE and source.loaded[section].flags & _WRITE:
            left.append(_RELOCATION.pack(place, _RELATIVE, 0, target + addend))
        else:
            raise NotImplementedError(f"relocation of kind {kind} against {symbol.name!r}")
    return b"".join(left)


def _headers(sections: int, text_end: int, data: int, dynamic: int, end: int) -> bytes:
    segments = [
        (1, 5, 0, 0, 0, text_end, text_end, _PAGE),  # LOAD, to read and execute
        (1, 6, data, data, data, end - data, end - data, _PAGE),  # LOAD, to read and write
        (2, 6, dynamic, dynamic, dynamic, end - dynamic, end - dynamic, 8),  # DYNAMIC
        (0x6474E551, 6, 0, 0, 0, 0, 0, 16),  # GNU_STACK: the stack is not executable
    ]
    identity = (b"\x7fELF\x02\x01\x01", 3, 62, 1)  # 64 bits, little-endian; a shared object for x86-64
    sizes = (_HEADER.size, _SEGMENT.size, _SEGMENTS, _SECTION.size, 1 + len(_NAMES), 1 + _NAMES.index(".dynstr"))
    return _HEADER.pack(*identity, 0, _HEADER.size, sections, 0, *sizes) + b"".join(_SEGMENT.pack(*s) for s in segments)
