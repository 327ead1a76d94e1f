"""The "Excel" files that other systems write. All of them are made up."""

import bz2
import gzip
import io
import lzma
import quopri
import re
import struct
import zipfile
from datetime import datetime

import pytest

from cjrp import InputError, read_items, solve
from cjrp.files.formats import archives
from cjrp.files.formats.load import load_sheets
from cjrp.files.formats.sheet import UNSAVED_FORMULA, Broken, Percent, shown
from tests.files.helpers import HEADERS, ROWS, assert_the_six_items, text, xlsx
from tests.problems import DATA


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def cells(data, sheet=0):
    return [list(row) for row in load_sheets(data if isinstance(data, bytes) else data.encode())[sheet].rows]


def html_table(*rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows) + "</table>"


@pytest.mark.parametrize(
    "name",
    [
        "no_cell_addresses.xlsx",
        "framed_with_total.txt",
        "framed_pages.txt",
        "xml_2003.xls",
        "html_table.xls",
        "backslash_parts.xlsx",
        "title_in_brackets.csv",
        "part_name_case.xlsx",
        "date_out_of_range.xls",
    ],
)
def test_one_list_in_many_formats(name):
    items = read_items(DATA / "exports" / name)
    assert items.names == ["Bolt", "Nut", "Washer"]
    cost = 8_693.81 if name == "no_cell_addresses.xlsx" else 3_488.27
    assert solve(items.to_problem(200), "exact").total_cost == pytest.approx(cost, abs=0.005)


def test_html_cells_that_span_and_hide_their_value():
    rows = cells("""<!DOCTYPE html><style>td {}</style><table><tr><td>Menu<td><table>
        <tr><th rowspan=2>Supplier<th colspan="2">Item<th>Unit<br>cost
        <tr><td>="007"<td>A&nbsp;&amp; <b>B</b><script>1<2</script><![if x]><td x:num="1.255">1.26
        <tr><td><td sdval="7">007<td x:num="46000">09.12.2025<td sdval="0.2">20%</table></table>""")
    assert rows == [
        ["Supplier", "Item", "", "Unit cost"],
        ["Supplier", "007", "A & B", 1.255],
        ["", "007", "09.12.2025", 0.2],
    ]
    assert isinstance(rows[2][3], Percent)


def test_html_tables_are_joined_by_their_headers():
    title, other = html_table(["Stock list"]), html_table(["Supplier", "Town"], ["Acme", "Bree"])
    paged = title + html_table(HEADERS, *ROWS[:2]) + title + html_table(HEADERS, *ROWS[2:]) + other
    assert [len(sheet.rows) for sheet in load_sheets(paged.encode())] == [7, 2]
    assert_the_six_items((html_table(HEADERS) + html_table(*ROWS)).encode())
    with pytest.raises(InputError, match="cut off"):
        load_sheets(html_table(HEADERS, *ROWS).encode()[:-10])


@pytest.mark.parametrize(
    ("declared", "real", "name"),
    [
        ("koi8-r", "koi8-r", "Шуруп"),
        ("iso-8859-1", "cp1252", "Œil €"),
        ("cp1252", "utf-8", "Tür"),
        ("utf-8", "utf-16", "螺栓"),
    ],
)
def test_a_declared_charset(declared, real, name):
    page = f'<meta content="text/html; charset={declared}">' + html_table(HEADERS, [name, 1, 1, 1, 1])
    assert cells(page.encode(real))[1][0] == name


def test_mhtml():
    page = quopri.encodestring(html_table(HEADERS, ["Šroub", 1, 1, 1, 1]).encode("iso-8859-2"))
    message = (
        b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="B"\r\n\r\n--B\r\n'
        b"Content-Transfer-Encoding: quoted-printable\r\nContent-Type: text/html; charset=iso-8859-2\r\n\r\n"
    )
    assert cells(message + page + b"\r\n--B--")[1] == ["Šroub", "1", "1", "1", "1"]


XML = """
<?xml version="1.0" encoding="gb2312"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style><Style ss:ID="q" ss:Parent="p"/>
<Style ss:ID="z"><NumberFormat ss:Format="0000"/></Style></Styles>
<Worksheet ss:Name="Old"><WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>
<Worksheet ss:Name="New"><Table><Column ss:Index="4" ss:StyleID="q"/>
<Row ss:Index="2"><Cell ss:MergeAcross="1" ss:MergeDown="1"><ss:Data ss:Type="String">螺 & <B>B</B></ss:Data>
<Comment><ss:Data>A remark</ss:Data></Comment></Cell>
<Cell ss:StyleID="z"><Data ss:Type="Number">42</Data></Cell>
<Cell><Data ss:Type="Number">0.2</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data ss:Type="DateTime">2027-01-04T00:00:00.000</Data></Cell><Cell ss:Formula="=1"/>
<Cell><Data ss:Type="Error">#N/A</Data></Cell></Row></Table></Worksheet></Workbook>"""


def test_xml_2003():
    old, new = load_sheets(XML.encode("gb2312"))
    assert (old.name, old.hidden, new.name, new.hidden) == ("Old", True, "New", False)
    assert new.rows == [
        [],
        ["螺 & B", "", 42, 0.2],
        ["螺 & B", "", datetime(2027, 1, 4), UNSAVED_FORMULA, Broken("shows the error #N/A")],
    ]
    assert (shown(new.rows[1][2]), type(new.rows[1][3])) == ("0042", Percent)
    with pytest.raises(InputError, match="damaged or cut off at line"):
        load_sheets(XML[:-9].encode())
    with pytest.raises(InputError, match="10,000,000 cells"):
        load_sheets(XML.replace('Row ss:Index="2"', 'Row ss:Index="999999999"').encode())


def xlsb(*sheet_records):
    """The least that [MS-XLSB] asks of a workbook. Its second cell style is a percentage."""

    def part(*records):
        kinds = (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]) for kind, _ in records)
        return b"".join(
            kind + bytes([len(body)]) + body for kind, (_, body) in zip(kinds, records, strict=True)
        )

    def links(kind, target):
        kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        return f'<Relationships><Relationship Id="r" Type="{kind}" Target="{target}"/></Relationships>'

    styles = [(47, struct.pack("<HH12x", 0, code)) for code in (0, 9)]
    book = (156, bytes(8) + wide("r") + wide("List")), (144, b""), (157, b"")
    return zipped(
        {
            "_rels/.rels": links("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": links("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": part(*book),
            "xl/styles.bin": part(styles[1], (617, struct.pack("<I", 2)), *styles),
            "xl/worksheets/sheet1.bin": part((148, bytes(16)), (145, b""), *sheet_records, (146, b"")),
        }
    )


def wide(string):
    return struct.pack("<I", len(string)) + string.encode("utf-16-le")


def test_an_old_xls_that_names_no_code_page():
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    names = ["Товар", "Порошок стиральный", "Средство для мытья посуды", "Чайник электрический"]
    labels = [
        record(4, struct.pack("<HH3xB", row, 0, len(name)) + name.encode("cp1251"))
        for row, name in enumerate(names)
    ]
    data = b"".join([record(9, struct.pack("<HH", 2, 16)), *labels, record(10, b"")])
    assert cells(data) == [[name] for name in names]
    assert load_sheets(data, "cp1252")[0].rows[0] == ["Òîâàð"]


def test_xlsb():
    row = (0, struct.pack("<I13x", 1))
    name, rate = (6, struct.pack("<II", 0, 0) + wide("Bolt")), (5, struct.pack("<IId", 1, 1, 0.2))
    rows = cells(xlsb(row, name, rate, (3, struct.pack("<IIB", 2, 0, 0x07))))
    assert rows[1] == ["Bolt", 0.2, Broken("shows the error #DIV/0!")]
    assert isinstance(rows[1][1], Percent)
    with pytest.raises(InputError, match="10,000,000 cells"):
        load_sheets(xlsb((0, struct.pack("<I13x", 1_000_000)), (5, struct.pack("<IId", 16_000, 0, 1))))


def test_a_framed_list_keeps_its_line_numbers():
    (sheet,) = load_sheets(
        """04.01.2027   Stock list   1
-------------------
|Records passed| 3|
------------------------
|Item |Text    |  Stock|
|-----+--------+-------|
|*A*  |5" | big|  1.200|
|*    |        |  1.200|
\f04.01.2027   Stock list   2
|Item |Text    |  Stock|
Plant 2000
|B    |        |     3-|
|     |**      |  1.197|
""".encode("utf-16")
    )
    assert {number: row for number, row in enumerate(sheet.rows, 1) if row} == {
        5: ["Item", "Text", "Stock"],
        7: ["*A*", '5" | big', "1.200"],
        12: ["B", "", "3-"],
    }
    assert [note.split(": ")[1] for note in sheet.notes] == ["lines 8, 13.", "line 11."]


@pytest.mark.parametrize(
    ("edge", "bar", "rule"), [("| ", " | ", "+-{}-+"), ("│", "│", "├{}┤"), ("", " ", "{}"), ("", " | ", "{}")]
)
def test_lists_as_database_tools_print_them(edge, bar, rule):
    lines = [edge + bar.join(f"{cell:<12}" for cell in row) + edge[::-1] for row in (HEADERS, *ROWS)]
    joint = {" ": " ", "│": "┼"}.get(bar, "-+-")
    lines.insert(1, rule.format(joint.join([("─" if bar == "│" else "-") * 12] * 5)))
    assert_the_six_items("\n".join([*lines, "", "(6 rows)"]).encode())


def test_parts_under_other_names():
    parts = parts_of(xlsx(HEADERS, *ROWS))
    renamed = {
        name.replace("workbook", "book2").replace("styles", "looks"): re.sub(
            rb"(workbook|styles)(?=\.xml)",
            lambda found: b"book2" if found[1] == b"workbook" else b"looks",
            data,
        )
        for name, data in parts.items()
    }
    assert_the_six_items(zipped(renamed))


def test_a_zip_whose_headers_disagree_on_a_time():
    data = bytearray(
        zipped(
            dict(
                sorted(parts_of(xlsx(HEADERS, *ROWS)).items(), key=lambda part: part[0] != "xl/workbook.xml")
            )
        )
    )
    data[10] ^= 1
    assert_the_six_items(bytes(data))


@pytest.mark.parametrize("dropped", [rb' r="[A-Z]+\d+"', rb' r="[A-Z]*\d+"', rb' r="[B-D]\d+"'])
def test_cells_without_addresses_keep_their_formats_and_errors(dropped):
    def style(sheet):
        sheet["C3"].number_format = "0%"

    parts = parts_of(xlsx(["a", "b", "c"], [1, "#N/A", 3], [4, 5, 0.2, "=1+1"], edit=style))
    sheet = "xl/worksheets/sheet1.xml"
    rows = cells(zipped(parts | {sheet: re.sub(dropped, b"", parts[sheet]).replace(b'"', b"'")}))
    assert (rows[1][1], type(rows[2][2]), rows[2][3]) == (
        Broken("shows the error #N/A"),
        Percent,
        UNSAVED_FORMULA,
    )


def test_a_sheet_beyond_the_limit_is_refused_from_its_first_rows(monkeypatch):
    def declaring(rows, filled):
        body = b"".join(b'<row r="%d"><c r="A%d"><v>1</v></c></row>' % (n, n) for n in range(1, filled + 1))
        sheet = b'<worksheet><dimension ref="A1:A%d"/><sheetData>%s</sheetData></worksheet>' % (rows, body)
        return zipped(parts_of(xlsx(["a"])) | {"xl/worksheets/sheet1.xml": sheet})

    for module in ("sheet", "grid", "xlsx"):
        monkeypatch.setattr(f"cjrp.files.formats.{module}.MAX_CELLS", 150_000)
    assert len(cells(declaring(200_000, filled=10))) == 10
    steps = []
    with pytest.raises(InputError, match="200,000 rows"):
        load_sheets(declaring(200_000, filled=200_000), progress=lambda *step: steps.append(step))
    assert len(steps) == 1


def test_a_number_too_large_for_its_date_format_stays_a_number():
    def style(sheet):
        sheet["A1"].number_format = "yyyy-mm-dd"

    assert cells(xlsx([20270104], edit=style)) == [[20270104]]


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"a/list": data, "__MACOSX/._list": b"\0"}),
    ],
)
def test_packed_files(pack, monkeypatch):
    assert_the_six_items(pack(text(HEADERS, *ROWS)))
    assert_the_six_items(pack(xlsx(HEADERS, *ROWS)))
    with pytest.raises(InputError, match="cut off"):
        load_sheets(pack(text(HEADERS, *ROWS))[:-30])
    monkeypatch.setattr(archives, "MAX_TEXT_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        load_sheets(pack(b"a,1\n" * 300_000))


def test_a_zip_of_several_files_gives_each_one():
    files = {"items.csv": text(HEADERS, *ROWS), "stock.xlsx": xlsx(["item", "on_hand"])}
    assert [sheet.name for sheet in load_sheets(zipped(files))] == ["items.csv", "stock.xlsx Sheet"]
    with pytest.raises(InputError, match=r"scan\.pdf, in the archive: This is a PDF"):
        load_sheets(zipped(files | {"scan.pdf": b"%PDF-1.7"}))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"%PDF-1.4\n", "a PDF"),
        (b'[\n {"item": "Bolt"}]', "a JSON file"),
        ('{"items": []}'.encode("utf-16"), "a JSON file"),
        (b"\xff\xd8\xff\xe0", "a picture"),
        (b"PAR1\x15\x04", "a Parquet file"),
        (b"SQLite format 3\x00", "an SQLite database"),
        (b"{\\rtf1\\ansi", "a Rich Text document"),
        (b'<?xml version="1.0"?><items><item/></items>', "an XML file"),
        (b"<html><p>Please log in</p></html>", "a web page without a table"),
        (b"<html><frameset></frameset></html>", "a web page whose sheets are in other files"),
        (zipped({"_rels/.rels": b"", "word/document.xml": b""}), "a Word document"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "a Word document"),
        (zipped({"Index/Document.iwa": b""}), "an Apple Numbers"),
        (gzip.compress(zipped({"list.csv": b"a,b"})), "an archive within an archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_format_is_named(data, name):
    with pytest.raises(InputError, match=f"This is {name}"):
        load_sheets(data)


@pytest.mark.parametrize(
    "title", ["[Stock list]", "{Draft}", "<Table of stock>", "<b> items", "ID;Price", "BM list", "-----"]
)
def test_a_title_does_not_make_a_text_table_something_else(title):
    assert_the_six_items(text([title], HEADERS, *ROWS))


def test_markup_in_a_cell_is_text():
    description = '"<p>Sizes</p>\n<table><tr><td>S</td></tr></table>"'
    assert_the_six_items(text([*HEADERS, "Body (HTML)"], *([*row, description] for row in ROWS)))
