"""Merged cells, and the kinds of workbook. `merged.xls` is `plain_tables` with the hubs' fixed costs merged."""

import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
from spreadsheets import as_workbook, assert_same, plain_tables, read_with_notes, with_cells

import gpu_hlrp
from gpu_hlrp import InputError

SAME_COSTS = with_cells(plain_tables(), "hubs", "fixed_cost", 450, 450)
SPANNING = '<table:table-cell office:value-type="float" office:value="450" table:number-rows-spanned="2"/>'


def as_ods(path, tables):
    """A cell that begins with < is taken as its XML."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    def sheet(name, rows):
        lines = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{lines}</table:table>'

    spaces = [f'xmlns:{one}="urn:oasis:names:tc:opendocument:xmlns:{one}:1.0"' for one in ("office", "table", "text")]
    spaces.append('xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"')
    sheets = "".join(map(sheet, tables, tables.values()))
    body = f"<office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path := path.with_suffix(".ods"), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {' '.join(spaces)}>{body}</office:document-content>")
    return path


def as_xlsb(path, tables):
    """With only the records that a reader needs. Their numbers are those of [MS-XLSB]."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(place, value):
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        return record(kind, struct.pack("<II", place, 0) + body)

    with zipfile.ZipFile(path := path.with_suffix(".xlsb"), "w") as archive:
        for name, rows in tables.items():
            size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
            lines = (
                record(0, struct.pack("<I13x", number)) + b"".join(map(cell, range(len(row)), row))
                for number, row in enumerate(rows)
            )
            archive.writestr(
                f"xl/worksheets/{name}.bin", record(129) + size + record(145) + b"".join(lines) + record(146)
            )
        sheets = b"".join(record(156, bytes(8) + text(name) + text(name)) for name in tables)
        archive.writestr("xl/workbook.bin", sheets + record(144) + record(157) + record(132))
        kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        links = "".join(
            f'<Relationship Id="{name}" Type="{kind}/worksheet" Target="worksheets/{name}.bin"/>' for name in tables
        )
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        root = f'<Relationship Id="book" Type="{kind}/officeDocument" Target="xl/workbook.bin"/>'
        archive.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
    return path


def merged_xlsx(path, tables, sheet, *ranges):
    book = openpyxl.load_workbook(path := as_workbook(path, tables))
    for cells in ranges:
        book[sheet].merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize("save", [as_ods, as_xlsb])
def test_other_kinds_of_workbook(tmp_path, save):
    expected = gpu_hlrp.read(as_workbook(tmp_path / "in", plain_tables()))
    assert_same(gpu_hlrp.read(save(tmp_path / "in", plain_tables())), expected)


@pytest.mark.parametrize(
    "save",
    [
        lambda path: merged_xlsx(path, plain_tables(), "hubs", "D2:D3"),
        lambda path: as_ods(
            path, with_cells(plain_tables(), "hubs", "fixed_cost", SPANNING, "<table:covered-table-cell/>")
        ),
        lambda _: Path(__file__).with_name("merged.xls"),
    ],
    ids=["xlsx", "ods", "xls"],
)
def test_a_merged_cell_counts_in_each_row(tmp_path, save):
    instance, notes = read_with_notes(save(tmp_path / "merged"))
    assert_same(instance, gpu_hlrp.read(as_workbook(tmp_path / "merged", SAME_COSTS)))
    assert len(notes) == 1 and "merged cell" in notes[0]


def test_a_merged_title_and_a_tall_row_add_nothing(tmp_path):
    header, first, *others = plain_tables()["flows"]
    tables = plain_tables(flows=[["Our flows"], header, first, [], *others])
    instance, notes = read_with_notes(merged_xlsx(tmp_path / "in", tables, "flows", "A1:C1", "A3:A4", "B3:B4", "C3:C4"))
    assert instance.flows.amount.tolist() == [3, 4, 2] and not notes


def test_an_error_in_an_ods_cell_does_not_pass_for_empty(tmp_path):
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    tables = with_cells(plain_tables(), "hubs", "capacity", 40, f"{error}<text:p>#REF!</text:p></table:table-cell>")
    with pytest.raises(InputError, match="row 3, column capacity: '#REF!' is not a number"):
        gpu_hlrp.read(as_ods(tmp_path / "in", tables))


def test_a_damaged_xls_file_is_refused(tmp_path):
    (path := tmp_path / "cut.xls").write_bytes(Path(__file__).with_name("merged.xls").read_bytes()[:600])
    with pytest.raises(InputError, match="not readable as a workbook"):
        gpu_hlrp.read(path)
