"""Writes the definitions for tables.h from Python's own codecs and HTML entities. Usage: generate_tables.py FILE"""
import html.entities
import pathlib
import sys

UNDEFINED, LEAD_BYTE, FIRST_TRAIL_BYTE = 0xFFFF, 0xFFFE, 0x40

SINGLE_BYTE = {
    "latin_1": "iso88591 latin1 l1",
    "koi8_r": "koi8r",
    "koi8_u": "koi8u",
    "mac_roman": "macintosh macroman",
    "mac_cyrillic": "maccyrillic xmaccyrillic",
    "cp874": "windows874 cp874 tis620 iso885911",
    **{f"cp{n}": f"ibm{n} cp{n}" for n in (437, 850, 852, 855, 866)},
    **{f"cp{n}": f"windows{n} cp{n}" for n in range(1250, 1259)},
    **{f"iso8859_{n}": f"iso8859{n}" for n in (3, 4, 5, 6, 7, 8, 9, 10, 13, 14, 16)},
    "iso8859_2": "iso88592 latin2",
    "iso8859_15": "iso885915 latin9",
}
DOUBLE_BYTE = {
    "cp932": "shiftjis sjis xsjis windows31j cp932",
    "euc_jp": "eucjp",
    "gbk": "gbk gb2312 gb18030 cp936",
    "cp949": "euckr ksc56011987 cp949",
    "cp950": "big5 cp950",
}


def code(codec: str, *encoded: int, otherwise: int = UNDEFINED) -> int:
    try:
        text = bytes(encoded).decode(codec)
    except UnicodeDecodeError:
        return otherwise
    return ord(text) if len(text) == 1 and ord(text) < LEAD_BYTE else otherwise


def literal(codes: list[int]) -> str:
    return 'u"' + "".join(f"\\x{c:x}" for c in codes) + '"'


def code_page(codec: str, names: str) -> str:
    high = range(0x80, 0x100)
    if codec in SINGLE_BYTE:
        return f'{{" {names} ", {literal([code(codec, b) for b in high])}, nullptr}},'
    singles = [code(codec, b, otherwise=LEAD_BYTE) for b in high]
    pairs = [code(codec, lead, trail) for lead in high for trail in range(FIRST_TRAIL_BYTE, 0x100)]
    return f'{{" {names} ", {literal(singles)},\n{literal(pairs)}}},'


def main() -> None:
    text, entries = b"", []
    for name, meaning in sorted(html.entities.html5.items()):
        entries.append(f"{{{len(text)}, {len(name)}, {len(meaning.encode())}}},")
        text += (name + meaning).encode()
    lines = [
        '#include "runtime/input/tables.h"',
        "namespace nwp::runtime {",
        "constexpr CodePage kCodePages[] = {",
        *(code_page(codec, names) for codec, names in (SINGLE_BYTE | DOUBLE_BYTE).items()),
        "};",
        "std::span<const CodePage> code_pages() { return kCodePages; }",
        "constexpr NamedCharacter kNamedCharacters[] = {", *entries, "};",
        "std::span<const NamedCharacter> named_characters() { return kNamedCharacters; }",
        'const char kNamedCharacterText[] = "' + "".join(f"\\{b:03o}" for b in text) + '";',
        "}",
    ]
    pathlib.Path(sys.argv[1]).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
