"""Unpacking gzip, bzip2, xz and zip files, never beyond the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
from typing import IO, Any
from zipfile import ZipFile

from cjrp.files.formats.sheet import MAX_TEXT_BYTES
from cjrp.model.errors import InputError

_MAX_FILES = 50
_OPENERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ": lzma.open}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$|readme[^/]*$)|/$", re.IGNORECASE)


def read_at_most(stream: IO[bytes], limit: int) -> bytes:
    """In pieces, as one large read would reserve the whole limit."""
    held = io.BytesIO()
    while piece := stream.read(min(2**22, limit - held.tell())):
        held.write(piece)
    return held.getvalue()


def decompressed(data: bytes) -> dict[str, bytes] | None:
    """The one file, without a name, in a compressed stream. None if the data is not compressed."""
    for start, opener in _OPENERS.items():
        if re.match(start, data):
            with opener(io.BytesIO(data)) as stream:
                content = read_at_most(stream, MAX_TEXT_BYTES + 1)
            _check_size(len(content))
            return {"": content}
    return None


def unzipped(archive: ZipFile) -> dict[str, bytes]:
    members = [member for member in archive.infolist() if not _LITTER.search(member.filename)]
    if not 0 < len(members) <= _MAX_FILES:
        raise InputError(
            f"The zip archive holds {len(members):,} files, and 1 to {_MAX_FILES} can be read. "
            "Unpack it, and give the files that are needed."
        )
    _check_size(sum(member.file_size for member in members))
    files = {}
    for member in members:
        with archive.open(member) as stream:
            files[member.filename] = read_at_most(stream, member.file_size + 1)
    return files


def _check_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise InputError(
            f"The file unpacks to more than {MAX_TEXT_BYTES >> 20} MB, the limit. "
            "Export fewer columns, or a shorter period."
        )
