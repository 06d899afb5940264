import datetime
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from fishsim.data.tables.table import frame_table, read_tables
from fishsim.data.tables.workbook import workbook_sheets
from fishsim.errors import FishsimError

CLEAN = "year,catch,cpue\n1990,1200.5,1.5\n1991,980,\n1992,33700,0.75\n"
VALUES = {"year": [1990, 1991, 1992], "catch": [1200.5, 980, 33700], "cpue": [1.5, np.nan, 0.75]}
ROWS = [list(VALUES), [1990, 1200.5, 1.5], [1991, 980, None], [1992, 33700, 0.75]]


def read_table(path, **options):
    [table] = read_tables(path, **options)
    return table


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_clean(table):
    for header, values in VALUES.items():
        np.testing.assert_array_equal(table.numbers(header), values)


SAME_AS_CLEAN = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared delimiter": "sep=:\n" + CLEAN.replace(",", ":"),
    "padding": CLEAN.replace(",", " ,\t"),
    "spaces": "year  catch cpue\n1990 1200.5 1.5\n1991 980 NA\n1992 33700 .75\n",
    "spaces, a long title": "Cod in area four\nyear catch cpue\n1990 1200.5 1.5\n1991 980 NA\n1992 33700 .75",
    "spaces, a second line": "year catch cpue\n all north\n1990 1200.5 1.5\n1991 980 NA\n1992 33700 .75",
    "spaces, commas": "year catch cpue\n1990 1200,5 1,5\n1991 980 NA\n1992 33700 0,75\n",
    "commented header": "# year catch cpue\n1990 1.2005e3 1.5\n1991 980 nan\n1992 33700 0.75\n",
    "R row names": '"year" "catch" "cpue"\n"1" 1990 1200.5 1.5\n"2" 1991 980 NA\n"3" 1992 33700 0.75\n',
    "thousands commas": 'year,catch,cpue\n1990,"1,200.5",1.5\n1991,980,-\n1992,"33,700",0.75\n',
    "thousands points": "year;catch;cpue\n1990;1.200,5;1,5\n1991;980;n/a\n1992;33.700;0,75\n",
    "thousands spaces": "year;catch;cpue\n1990;1\xa0200,5;1,5\n1991;980;\n1992;33 700;0,75\n".encode(
        "cp1252"
    ),
    "titles": "Table 3: cod, area 4, by year, in tonnes\nUpdated,2024\n\n" + CLEAN,
    "units": CLEAN.replace("cpue\n", "cpue\nyr,t,kg/h\n"),
    "footers": CLEAN + ",,\nTotal,35880.5,2.25\nSource: Smith et al., 1993\n",
    "comments": '# 5" mesh\n' + CLEAN.replace("1991", "# recount\n1991"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "footnote marks": CLEAN.replace("1992", "1992*"),
    "raised marks": CLEAN.replace("33700", "33700¹").replace("980", "980 ²⁾").replace("1.5", "1.5ᵃ"),
    "a whole row marked": CLEAN.replace("1992,33700,0.75", "1992a,33700 (prelim.),0.75[1]") + "a Revised\n",
    "header again": "year,catch,cpue\n1990,1200.5,1.5\n1991,980,\nYear,CPUE,Catch\n1992,0.75,33700\n",
}


@pytest.mark.parametrize("kind", SAME_AS_CLEAN)
def test_a_messy_file_reads_as_the_clean_one(read, kind):
    assert_clean(read(SAME_AS_CLEAN[kind]))


def test_rows_left_out_are_noted_and_lines_are_those_of_the_file(read):
    table = read("Cod\n\n" + CLEAN.replace("1991", "#1989,5,1\n1991") + "Total,35880.5,2.25\n")
    assert table.lines == [4, 6, 7]
    assert sorted(note.split(" left out")[0] for note in table.notes) == ["line 1", "line 5", "line 8"]


@pytest.mark.parametrize(("header", "page"), [("вылов", "cp1251"), ("débarquements", "cp1252")])
def test_a_code_page_is_inferred_and_said(read, header, page):
    table = read(f"x;{header}\n1;2\n".encode(page))
    assert table.headers == ["x", header]
    assert page in table.notes[0]


@pytest.mark.parametrize(
    "text",
    ["a;b\n1;1.234\n2;2.345\n", "a\tb\n1\t1,234\n", 'a,b\n1,"1,234"\n', "a,b,c\n1,1.234,0.5\n2,743,0.25\n"],
)
def test_an_ambiguous_number_stops_until_the_mark_is_given(read, text):
    with pytest.raises(FishsimError, match=r"line 2, column 'b': '1[.,]234'.*--decimal"):
        read(text).numbers("b")
    assert {read(text, decimal=mark).numbers("b")[0] for mark in ("point", "comma")} == {1.234, 1234}


def test_other_columns_settle_the_decimal_mark(read):
    assert read("a;b\n0,5;1.234\n").numbers("b")[0] == 1234
    assert read("a;b\n0.5;1.234\n").numbers("b")[0] == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n2,<5\n3,4\n", "line 3, column 'b': '<5' is not a number"),
        ("a,b\n1,about 2\n2,5\n3,4\n", "line 2, column 'b': 'about 2' is not a number"),
        *[
            (f"a,b\n1,2\n2,{cell}\n3,4\n", "line 3, column 'b'.*is not a number")
            for cell in ("10³", "2×10³", "10^3", "12k", "5 t", "5 (kg)", "(5)", "5 (Jan-Jun)")
        ],
        ("a,b\n1,4a\n2,4b\n", "'4a' is not a number"),
        ("a,b\n1,2\n2,1e999\n", "line 3.*not a finite number"),
        ("a;b\n1;2,5\n2;3.5\n", "line 3.*different decimal marks"),
        ("a,b\n1,980\n2,1,200\n", "line 3: 3 cells where there are 2 columns"),
        ("a,b\n1990,15,9\n1991,25,7\n", "line 2: 3 cells"),
        ("a b c\n1 2 3\n4 5\n", "line 3: 2 cells.*NA"),
        ('a,b,c\n1,2,"x\n2,3,y\n3,4,z\n', "line 2.*quotation mark"),
        ("a,b\n,t\n1,2\na,b\n,kg\n2,3\n", "unit of 'b' changes"),
        ("a,b\n", "no rows"),
        ("", "no rows"),
        ("a,c\n1,2\n", "no column 'b'"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text table"),
        (b"\xd0\xcf\x11\xe0", "Save it again as xlsx"),
        ("1," * 3000, "limit of 2,000 columns"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(FishsimError, match=message):
        read(text).numbers("b")


@pytest.mark.parametrize("option", ["sheet", "encoding", "decimal"])
def test_a_wrong_option_is_named(read, option):
    with pytest.raises(FishsimError, match=f"--{option}"):
        read(CLEAN, **{option: "hex"})


def test_too_many_rows(read, monkeypatch):
    monkeypatch.setattr("fishsim.data.tables.cells.MAX_TABLE_ROWS", 3)
    with pytest.raises(FishsimError, match="limit of 3 rows"):
        read(CLEAN)


def test_a_plus_group_and_numeric_headers_stay(read):
    assert read("age,m\n1,0.2\n2,0.2\n3+,0.1\n").texts("age") == ["1", "2", "3+"]
    assert read("year,1,2\n1990,5,6\n1991,7,8\n").headers == ["year", "1", "2"]


def test_control_characters_never_reach_a_name(read):
    assert read("a\x1b[2J,b\u200b\n1,2\n").headers == ["a[2J", "b"]


def test_the_only_sheet_with_a_table_is_read(tmp_path):
    table = read_table(workbook(tmp_path / "a.xlsx", About=[["Cod", 2024]], Data=[["Cod"], [], *ROWS]))
    assert_clean(table)
    assert table.lines == [4, 5, 6]


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    path = workbook(tmp_path / "a.xlsx", North=ROWS[:3], South=ROWS)
    with pytest.raises(FishsimError, match=r"North, South.*--sheet"):
        read_table(path)
    with pytest.raises(FishsimError, match="Did you mean 'South'"):
        read_table(path, sheet="Sout")
    assert_clean(read_table(path, sheet="south"))
    assert_clean(read_table(path, sheet="2"))


def test_a_formula_without_a_result_is_not_a_blank(tmp_path):
    rows = [["a", "b", "c"], [1, 2, datetime.date(1990, 7, 1)], [2, "=B2*2"], [3, 4]]
    table = read_table(workbook(tmp_path / "a.xlsx", Data=rows))
    assert table.texts("c")[0] == "1990-07-01"
    with pytest.raises(FishsimError, match="line 3, column 'b': 'formula"):
        table.numbers("b")


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("fishsim.data.tables.workbook.MAX_WORKBOOK_BYTES", 10**6)
    path = workbook(tmp_path / "a.xlsx", Data=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2 * 10**6))
    with pytest.raises(FishsimError, match="unpacks to more"):
        read_table(path)


def test_dataframes():
    frame = pd.DataFrame(VALUES)
    for form in (frame, frame.set_index("year"), frame.convert_dtypes(), frame.astype(str)):
        assert_clean(frame_table(form))


@pytest.mark.parametrize("shared", [True, False])
def test_a_raised_digit_in_a_workbook_is_not_part_of_the_number(tmp_path, shared):
    # Excel keeps text in a table of shared strings, which openpyxl does not write.
    plain = workbook(tmp_path / "plain.xlsx", Data=[["a", "b"], [1, "1e3"], [2, "X"]])
    runs = '<r><t>6084</t></r><r><rPr><vertAlign val="superscript"/><sz val="9"/></rPr><t>1</t></r>'
    part = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{SHARED_STRINGS}"/>'
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as book:
        book.writestr("xl/sharedStrings.xml", f'<sst xmlns="{SHEET_MAIN_NS}"><si>{runs}</si></sst>')
        for name in source.namelist():
            text = source.read(name).decode().replace("<Override", part + "<Override", 1)
            book.writestr(
                name,
                text.replace('"inlineStr"><is><t>X</t></is>', '"s"><v>0</v>')
                if shared
                else text.replace("<t>X</t>", runs),
            )
    table = read_table(tmp_path / "a.xlsx")
    assert table.numbers("b").tolist() == [1000, 6084]
    assert "line 3, column 'b': the mark in '6084¹' was ignored" in table.notes


@pytest.mark.parametrize(
    ("top", "headers"),
    [
        ("Cod\nYear,Catch,,Survey\n,A,B,", "Year,Catch A,Catch B,Survey"),
        ("Year,Catch,Survey,\n,,Mean,CV\n,t,kg/h,%", "Year,Catch,Survey Mean,Survey CV"),
        (",Catch,,Survey\nYear,A,B,Fall", "Year,Catch A,Catch B,Survey Fall"),
        ("Year,Catch,,\n,USA,,Canada\n,A,B,A", "Year,Catch USA A,Catch USA B,Catch Canada A"),
        ("Year,Catch,,Survey\n,t,numbers,kg/h", "Year,Catch t,Catch numbers,Survey kg/h"),
        ("Source,ICES survey,,\nYear,A,B,C", "Year,A,B,C"),
        (",Catches and surveys,,\nYear,A,B,C", "Year,A,B,C"),
        ("Cod,,,\n,A,B,C", "column 1,A,B,C"),
        ("Year,A,B,C\n,10^3 t,t,kg/h", "Year,A,B,C"),
    ],
)
def test_a_header_of_several_rows_is_joined_but_not_with_titles_or_units(read, top, headers):
    table = read(top + "\n1990,1,2,3\n1991,4,5,6\n")
    assert table.headers == headers.split(",")
    assert table.numbers(table.headers[-1]).tolist() == [3, 6]


def ods(path, rows):
    raised = (
        '<style:style style:name="T1"><style:text-properties style:text-position="33% 58%"/></style:style>'
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content><office:automatic-styles>{raised}</office:automatic-styles><office:body>"
            f'<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>'
            "</office:body></office:document-content>",
        )
    return path


def ods_row(*cells):
    def written(cell):
        if isinstance(cell, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
        if cell is None or cell.startswith("<"):
            return cell or "<table:table-cell/>"
        return f'<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'

    return f"<table:table-row>{''.join(map(written, cells))}</table:table-row>"


def test_ods_and_xls(tmp_path):
    assert_clean(read_table(ods(tmp_path / "a.ods", "".join(ods_row(*row) for row in ROWS))))
    assert_clean(read_table(Path(__file__).with_name("cod.xls"), sheet="Clean"))


def test_errors_and_footnotes_in_ods_are_not_lost(tmp_path):
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    row = ods_row(
        error,
        '<table:table-cell table:formula="of:=A1"/>',
        '6084<text:span text:style-name="T1">1</text:span>',
    )
    (found,) = workbook_sheets(ods(tmp_path / "a.ods", row))["Data"]
    assert found.cells == ["#DIV/0!", "formula with no saved result", "6084¹"]


def test_all_sheets_keep_their_places_and_errors(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx", A=[[], [], [None, None, 1, "#REF!"], [None, None, 2]], B=[], C=[["x"]]
    )
    assert workbook_sheets(path) == {
        "A": [(3, ["", "", 1, "#REF!"]), (4, ["", "", 2])],
        "B": [],
        "C": [(1, ["x"])],
    }


@pytest.mark.parametrize(("rows", "columns"), [(1, 3000), (1_000_000, 16_000)])
def test_repeated_cells_count_towards_the_limits(tmp_path, rows, columns):
    row = ods_row(1).replace("<table:table-row", f'<table:table-row table:number-rows-repeated="{rows}"')
    with pytest.raises(FishsimError, match="limit"):
        read_table(
            ods(tmp_path / "a.ods", row.replace("/>", f' table:number-columns-repeated="{columns}"/>'))
        )


def test_errors_in_xls_are_not_lost(tmp_path):
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    data = Path(__file__).with_name("cod.xls").read_bytes()
    start, end = 1896, 2014  # the numbers of the first sheet
    divided_by_zero = b"\x02\x00\x07\x00\x00\x00\xff\xff" + bytes(6) + b"\x02\x00\x1c\x07"
    cells = [(6, divided_by_zero), (0x205, b"\x17\x01"), (0x205, b"\x2a\x01"), (0x203, struct.pack("<d", 5))]
    new = b"".join(
        record(kind, struct.pack("<3H", 1, at, 15) + body) for at, (kind, body) in enumerate(cells)
    )
    new += record(0x7777, bytes(end - start - len(new) - 4))
    (tmp_path / "a.xls").write_bytes(data[:start] + new + data[start + len(new) :])
    assert workbook_sheets(tmp_path / "a.xls")["Clean"][1].cells == ["#ERROR!", "#ERROR!", "", 5]
