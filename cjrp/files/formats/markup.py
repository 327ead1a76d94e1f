"""The "Excel" files that are really text: which markup it is, and in which encoding."""

import codecs
import email
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from cjrp.files.formats.html_tables import read_html
from cjrp.files.formats.refusals import refusal
from cjrp.files.formats.sheet import Sheet
from cjrp.files.formats.text import decode
from cjrp.files.formats.xml_2003 import mended, read_xml_2003

# A title in angle brackets, or markup in the cells of a text table, does not make the file markup.
_START = re.compile(
    r"""\s*<(\?xml|!doctype|html\b|style\b|[^\n]*>\s*<[/!\w])|[^,;\t|"]*<table\b[^>]*>\s*<""", re.I
)
_MIME = re.compile(r"\s*([\w-]+:.*\n([ \t].*\n)*){0,20}?MIME-Version:", re.I)
_DECLARED = re.compile(r"""<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w-]+)""", re.I)
_WIDER = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "gb2312": "gb18030",
    "shift_jis": "cp932",
}  # as browsers do


def is_markup(head: str) -> bool:
    return bool(_START.match(head) or _MIME.match(head[:3000]))


def read_markup(
    data: bytes, head: str, encoding: str | None, progress: Callable[[float, str], None]
) -> list[Sheet]:
    if _MIME.match(head[:3000]):
        pages = [
            part
            for part in email.message_from_bytes(data.lstrip()).walk()
            if part.get_content_type() == "text/html"
        ]
        decoded = [
            _decode(bytes(page.get_payload(decode=True)), encoding, page.get_content_charset())
            for page in pages
        ]
        text, encoding = "".join(text for text, _ in decoded), decoded[0][1] if decoded else None
    else:
        declared = _DECLARED.search(head)
        text, encoding = _decode(data, encoding, declared and declared[1])

    if re.search(r"<(\w+:)?Workbook\b", head) and not re.search(r"<html\b", head, re.I):
        return read_xml_2003(_pieces(mended(text), progress), encoding)
    if "<office:document" in head:
        raise refusal("a flat OpenDocument file", "Open it in LibreOffice, and save it as .ods or .xlsx.")
    if sheets := read_html(_pieces(text, progress), encoding):
        return sheets
    if re.search("<frameset", text, re.I):
        raise refusal("a web page whose sheets are in other files", "Open it in Excel, and save it as .xlsx.")
    raise refusal("a web page without a table" if re.search(r"<(html|body)\b", text, re.I) else "an XML file")


def _pieces(text: str, progress: Callable[[float, str], None]) -> Iterator[str]:
    for first in range(0, len(text), 2**20):
        progress(first / len(text), "Reading the file")
        yield text[first : first + 2**20]


def _decode(data: bytes, encoding: str | None, declared: str | None) -> tuple[str, str]:
    """A declaration is often copied from a template, so valid UTF-8 and byte-order marks come first."""
    if declared and not encoding and b"\0" not in data[:100]:
        with suppress(UnicodeError):
            return data.decode("utf-8-sig"), "utf-8"
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared).name
            if not name.startswith("utf"):
                return data.decode(_WIDER.get(name, name)), _WIDER.get(name, name)
    return decode(data, encoding)
