"""Writes the definitions for tables.h. Usage: generate_tables.py FILE [FOLDER]

The labels and indexes of the WHATWG Encoding standard come from FOLDER, which holds the text-encoding library. HTML's
entities, and the code pages that the web lacks, come from Python.
"""
import html.entities
import json
import pathlib
import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

USUAL_FOLDER = "/usr/share/javascript/text-encoding"

SCHEMES = {"GBK": "Gb18030", "gb18030": "Gb18030", "Big5": "Big5", "EUC-JP": "EucJp", "ISO-2022-JP": "Iso2022Jp",
           "Shift_JIS": "ShiftJis", "EUC-KR": "EucKr", "replacement": "Replacement"}

# On the web, the first two are labels of Windows code pages, and the others are unknown. They are searched first.
OFF_THE_WEB = {
    "ISO-8859-1": "iso88591 iso885911987 latin1 l1 cp819 ibm819 csisolatin1 isoir100",
    "ISO-8859-9": "iso88599 iso885991989 latin5 l5 csisolatin5 isoir148",
    **{f"IBM{n}": f"ibm{n} cp{n}" for n in (437, 850, 852, 855)},
}
MORE_NAMES = {"macintosh": "macroman", "x-mac-cyrillic": "maccyrillic", "windows-874": "cp874", "Shift_JIS": "cp932",
              "GBK": "cp936", "EUC-KR": "cp949", "Big5": "cp950"}

# What the standard has gained since the library's release: a label, and the characters that GB18030-2022 moved.
NEWER_LABELS = {"replacement": ["replacement"]}
GB18030_2022 = dict(zip(
    [*range(0xA6D9, 0xA6E0), 0xA6EC, 0xA6ED, 0xA6F3, 0xFE59, 0xFE61, 0xFE66, 0xFE67, 0xFE6D, 0xFE7E, 0xFE90, 0xFEA0],
    [0xFE10, 0xFE12, 0xFE11, *range(0xFE13, 0xFE1A), *range(0x9FB4, 0x9FBC)], strict=True))


def json_after(marker: str, script: pathlib.Path) -> Any:
    return json.JSONDecoder().raw_decode(script.read_text().split(marker, 1)[1].lstrip())[0]


def view(codes: Iterable[int | None], prefix: str = "u") -> str:
    return prefix + '"' + "".join(f"\\x{code or 0:x}" for code in codes) + '"sv'


def code_pages(groups: Any, indexes: Any) -> Iterator[str]:
    def page(name: str, labels: list[str], names: str, singles: Iterable[int | None]) -> str:
        scheme = SCHEMES.get(name, "SingleByte")
        return f'{{"{name}", " {" ".join(labels)} ", " {names} ", CodePage::Scheme::{scheme}, {view(singles)}}},'

    for name, names in OFF_THE_WEB.items():
        yield page(name, [], names, map(ord, bytes(range(0x80, 0x100)).decode(name)))
    singles = indexes | {"iso-8859-8-i": indexes["iso-8859-8"], "x-user-defined": range(0xF780, 0xF800)}
    for encoding in (encoding for group in groups for encoding in group["encodings"]):
        name = encoding["name"]
        if name.startswith("UTF-"):
            continue
        labels = encoding["labels"] + NEWER_LABELS.get(name, [])
        names = " ".join([*(re.sub("[^a-z0-9]", "", label) for label in labels), *MORE_NAMES.get(name, "").split()])
        yield page(name, labels, names, [] if name in SCHEMES else singles[name.lower()])


def double_byte_indexes(indexes: Any) -> Iterator[str]:
    for pair, code in GB18030_2022.items():
        lead, trail = divmod(pair, 0x100)
        indexes["gb18030"][(lead - 0x81) * 190 + trail - (0x40 if trail < 0x7F else 0x41)] = code
    for name, key in {"Jis0208": "jis0208", "Jis0212": "jis0212", "Gb18030": "gb18030", "EucKr": "euc-kr"}.items():
        yield f"constexpr std::u16string_view k{name}Index = {view(indexes[key])};"
    pointers, codes = zip(*indexes["gb18030-ranges"])
    for name, wide in {"Big5Index": indexes["big5"], "Gb18030RangePointers": pointers,
                       "Gb18030RangeCodes": codes}.items():
        yield f"constexpr std::u32string_view k{name} = {view(wide, 'U')};"


def main() -> None:
    folder = pathlib.Path(sys.argv[2] if len(sys.argv) > 2 else USUAL_FOLDER)
    groups = json_after("var encodings =", folder / "encoding.js")
    indexes = json_after('global["encoding-indexes"] =', folder / "encoding-indexes.js")
    text, entries = b"", []
    for name, meaning in sorted(html.entities.html5.items()):
        entries.append(f"{{{len(text)}, {len(name)}, {len(meaning.encode())}}},")
        text += (name + meaning).encode()
    lines = [
        '#include "runtime/input/tables.h"',
        "namespace nwp::runtime {",
        "using namespace std::string_view_literals;",
        "constexpr CodePage kCodePages[] = {", *code_pages(groups, indexes), "};",
        "std::span<const CodePage> code_pages() { return kCodePages; }",
        *double_byte_indexes(indexes),
        "constexpr NamedCharacter kNamedCharacters[] = {", *entries, "};",
        "std::span<const NamedCharacter> named_characters() { return kNamedCharacters; }",
        'const char kNamedCharacterText[] = "' + "".join(f"\\{b:03o}" for b in text) + '";',
        "}",
    ]
    pathlib.Path(sys.argv[1]).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
