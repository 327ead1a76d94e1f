"""The parts of an xlsx or xlsb file, found as leniently as Excel finds them."""

import io
import posixpath
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from cjrp.files.formats.sheet import MAX_UNPACKED_BYTES
from cjrp.model.errors import InputError

_ROOT = (
    '<Relationships><Relationship Id="book" Target={} Type="http://schemas.openxmlformats.org/'
    'officeDocument/2006/relationships/officeDocument"/></Relationships>'
)


class Unpacking:
    """A zip whose parts are found whatever their case and slashes, and only up to the limit on their size."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {_plain(member.filename): member for member in archive.infolist()}
        self._admitted: set[str] = set()
        self.size = self.done = 0
        self.limit = MAX_UNPACKED_BYTES

    def __contains__(self, path: str) -> bool:
        return path in self._members

    def admit(self, *paths: str) -> None:
        """Count these parts against the limit, before any of them is unpacked."""
        self._admitted.update(path for path in paths if path in self)
        self.size = sum(self._members[path].file_size for path in self._admitted)
        if self.size > self.limit:
            raise InputError(
                f"The workbook unpacks to more than {self.limit >> 20} MB, the limit. "
                "Copy the list to a new workbook, or save a long history as CSV."
            )

    def pieces(self, path: str) -> Iterator[bytes]:
        """Reading a part to its end also verifies its checksum."""
        self.admit(path)
        with self._archive.open(self._members[path]) as stream:
            while piece := stream.read(2**21):
                self.done += len(piece)
                yield piece

    def read(self, path: str) -> bytes:
        return b"".join(self.pieces(path))


class Package(Unpacking):
    """An Office Open XML package. Its parts are known by their relationships, not by their usual names."""

    def __init__(self, archive: ZipFile) -> None:
        super().__init__(archive)
        named = [path for kind, path in self._links("").values() if kind == "officeDocument"]
        self.book = next(path for path in (*named, "xl/workbook.xml", "xl/workbook.bin") if path in self)
        self.binary = self.book.endswith(".bin")
        self.admit(self.book)
        links = self._links(self.book)
        self.targets = {key: path for key, (_, path) in links.items()}
        self._usual = {
            kind: posixpath.join(posixpath.dirname(self.book), kind.lower() + self.book[-4:])
            for kind in ("workbook", "sharedStrings", "styles")
        }
        actual = self._usual | {kind: path for kind, path in links.values() if path in self}
        self.strings, self.styles = actual["sharedStrings"], actual["styles"]

    def _links(self, source: str) -> dict[str, tuple[str, str]]:
        """A part's relationships by their ids: the kind of each, and the part that it leads to."""
        if _links_of(source) not in self:
            return {}
        return {
            link.get("Id", ""): (
                posixpath.basename(link.get("Type", "")),
                _plain(posixpath.join(posixpath.dirname(source), link.get("Target", "").replace("\\", "/"))),
            )
            for link in ElementTree.fromstring(self.read(_links_of(source)))
        }

    @property
    def usual(self) -> bool:
        """Whether the parts have the names by which calamine looks for them."""
        return [self.book, self.strings, self.styles] == list(self._usual.values())

    def repacked(self) -> bytes:
        """The admitted parts in a new zip, under their usual names."""
        moves = dict(zip((self.book, self.strings, self.styles), self._usual.values(), strict=True))
        moves[_links_of(self.book)] = _links_of(moves[self.book])
        stream = io.BytesIO()
        with ZipFile(stream, "w") as packed:
            packed.writestr(_links_of(""), _ROOT.format(quoteattr(moves[self.book])))
            for path in sorted(self._admitted - {_links_of("")}):
                packed.writestr(moves.get(path, path), self.read(path))
        return stream.getvalue()


def _links_of(part: str) -> str:
    return posixpath.join(posixpath.dirname(part), "_rels", posixpath.basename(part) + ".rels")


def _plain(path: str) -> str:
    return posixpath.normpath("/" + path.replace("\\", "/").lstrip("/")).lstrip("/").lower()
