"""Files that hold no table we can read, known by their first bytes and named in the refusal."""

import re
from zipfile import ZipFile

from cjrp.model.errors import InputError

PROTECTED = "The file is protected by a password. Save a copy without one."
_EXPORT = "Export the list from the program that made it, as .xlsx or .csv."
_PASTE = "Copy its table into Excel, and save that as .xlsx."
_UNPACK = "Unpack it, and give the files inside."
_RESAVE = "Open it in Excel or LibreOffice, and save it as .xlsx."
_WORD = "a Word document", _PASTE
_SLIDES = "a presentation", _PASTE
_NUMBERS = "an Apple Numbers or Pages file", "In Numbers, choose File > Export To > Excel."

_BY_BYTES = {
    rb"\s*%PDF-": ("a PDF", _EXPORT),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|BM....\x00{4}|RIFF....WEBP|....ftyp(hei|avif|mif)": (
        "a picture",
        _EXPORT,
    ),
    rb"PAR1[\x00-\x1f]": ("a Parquet file", _EXPORT),
    rb"ARROW1\x00": ("an Arrow or Feather file", _EXPORT),
    rb"SQLite format 3\x00": ("an SQLite database", _EXPORT),
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": ("an Access database", _EXPORT),
    rb"[\x03\x30\x31\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f]...\x00": ("a dBase file", _RESAVE),
    rb"ID;P[A-Z]*[;\r\n].{0,2000}\n[CF];[XY]\d": ("a SYLK file", _RESAVE),
    rb"TABLE\r?\n0,1\r?\n": ("a DIF file", _RESAVE),
    rb"\{\\rtf": ("a Rich Text document", _PASTE),
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    rb".{257}ustar[\x00 ]": ("a tar archive", _UNPACK),
    rb"\x1f\x8b\x08": ("an archive within an archive", _UNPACK),
}
_JSON = re.compile(r'\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*(\{\s*"|\[\s*["\d]|\]\s*$))')
_BY_STREAM = {
    "WordDocument": _WORD,
    "PowerPoint Document": _SLIDES,
    "__substg1.0_": ("an Outlook message", "Save its attachment, and give that."),
}
_BY_PART = {
    "word/document": _WORD,
    "ppt/presentation": _SLIDES,
    "index/document.iwa": _NUMBERS,
    "index.zip": _NUMBERS,
}
_BY_TYPE = {b"opendocument.text": ("a text document", _PASTE), b"opendocument.presentation": _SLIDES}


def refusal(name: str, cure: str = _EXPORT) -> InputError:
    return InputError(f"This is {name}, not a spreadsheet or a text table. {cure}")


def check_file(data: bytes, head: str) -> None:
    """`head` is the start of the file as text."""
    for pattern, about in _BY_BYTES.items():
        if re.match(pattern, data[:4000], re.S):
            raise refusal(*about)
    if _JSON.match(head):
        raise refusal("a JSON file")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(PROTECTED)
        if "Workbook\0".encode("utf-16-le") not in data:
            for stream, about in _BY_STREAM.items():
                if stream.encode("utf-16-le") in data:
                    raise refusal(*about)


def check_package(archive: ZipFile) -> None:
    def start_of(name: str) -> bytes:
        if name not in archive.namelist():
            return b""
        with archive.open(name) as part:
            return part.read(100_000)

    names = [name.lower() for name in archive.namelist()]
    for part, about in _BY_PART.items():
        if any(name.startswith(part) for name in names):
            raise refusal(*about)
    for kind, about in _BY_TYPE.items():
        if kind in start_of("mimetype"):
            raise refusal(*about)
    if b"encryption-data" in start_of("META-INF/manifest.xml"):
        raise InputError(PROTECTED)
