import datetime

import openpyxl
import pytest

import cranefront as cf

PLAIN = """container,origin_bay,origin_row,target_bay,target_row,lift_time,after
007,11,5,14,12,2.5,
Kö-2,8,1,3,11,,007
"""
EXPECTED = (
    cf.Container(id="007", origin=(11, 5), target=(14, 12), lift_time=2.5),
    cf.Container(id="Kö-2", origin=(8, 1), target=(3, 11), after=("007",)),
)


def imported(tmp_path, content, name="moves.csv", **options):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return cf.import_moves(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(
            PLAIN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN + "Total,19,6,17,23,2.5,\n",
        PLAIN.replace(",", "\t"),
        "sep=;\n" + PLAIN.replace(",", ";").replace("2.5", "2,5"),
        "Train 4711, loading list\n\n" + PLAIN.replace("\n", "\n,,,\n\n"),
        PLAIN.replace("007,11", '="007", 11 '),
        "Weight,Container No.,From Bay,FROM ROW,To Bay,To Row,Lift time (s),After\n"
        "1,007,11,5,14,12,2.5,\n2,Kö-2,8,1,3,11,,007",
        "ID,Unit Nbr,From Position,To Position,lift_time,after\n"
        '1,007,"(11,5)",14-12,2.5\n2,Kö-2,(8,1),3/11,,007',
        "Task,Container number,Operation,lift_time,after\n"
        "1,007,(11,5) -(14,12),2.5,\n2,Kö-2,(8,1)-(3,11),,007",
    ],
)
def test_every_way_of_saving_gives_the_same_case(tmp_path, content):
    case = imported(tmp_path, content)
    assert case.containers == EXPECTED
    assert case.cranes == cf.read_case("terminal-4").cranes


@pytest.mark.parametrize(
    ("name", "code"), [("Контейнер один", "cp1251"), ("集装箱号码", "gb18030")]
)
def test_other_code_pages_are_recognised_or_can_be_named(tmp_path, name, code):
    content = PLAIN.replace("Kö-2", name).encode(code)
    assert imported(tmp_path, content).containers[1].id == name
    assert imported(tmp_path, content, encoding=code).containers[1].id == name


def test_a_guessed_code_page_is_announced(cli, tmp_path):
    (tmp_path / "moves.csv").write_bytes(PLAIN.encode("cp1252"))
    status, output = cli("import", "moves.csv", "--like", "paper-4", "-o", "case.json")
    assert status == 0 and "read as cp1252" in output
    assert cf.read_case("case.json").yard == cf.read_case("paper-4").yard


def workbook(tmp_path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Moves")
    for row in [["Train 4711"], [], ["Container", "From", "To"], *rows]:
        sheet.append(row)
    book.save(tmp_path / "moves.xlsx")
    return book, tmp_path / "moves.xlsx"


def test_excel_keeps_ids_as_text(tmp_path):
    _, path = workbook(tmp_path, [["007", "11-5", "(14,12)"], [12, "8-1", "3-11"]])
    assert [(c.id, c.origin) for c in cf.import_moves(path).containers] == [
        ("007", (11, 5)),
        ("12", (8, 1)),
    ]


def test_a_position_that_excel_made_a_date_is_reported(tmp_path):
    _, path = workbook(tmp_path, [["1", datetime.date(2026, 11, 5), "3-11"]])
    with pytest.raises(cf.InputError, match=r"sheet 'Moves', row 4, column 'From'.*date"):
        cf.import_moves(path)


def test_a_far_off_cell_is_refused_before_it_claims_memory(tmp_path):
    book, path = workbook(tmp_path, [["1", "2-1", "3-11"]])
    book["Moves"]["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(cf.InputError, match="reach to XFD1000000"):
        cf.import_moves(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("2.5", '"1,234"'), "row 2, column 'lift_time': 1,234 is ambiguous"),
        (PLAIN.replace(",", ";").replace("2.5", "1.234"), "row 2.*1.234 is ambiguous"),
        (PLAIN.replace("2.5,", "2,5,x"), "row 2: 8 cells under a header of 7"),
        (PLAIN.replace("2.5", "nan"), "row 2.*'nan' is not a finite number"),
        (PLAIN.replace("2.5", "-1"), "row 2: lift_time must be greater"),
        (PLAIN.replace("8,1,", "8,,"), "row 3, column 'origin_row': the cell is empty"),
        (PLAIN.replace("Kö-2", "007"), "row 3: duplicate container id '007', as in row 2"),
        (PLAIN.replace(",,007", ",,7"), "row 3, column 'after': there is no container '7'"),
        (PLAIN.replace("lift_time", "lift_tme"), "Did you mean 'lift_time'"),
        (PLAIN.replace("lift_time", "lift time (min)"), "must be given in s"),
        (PLAIN.replace("lift_time", "From Bay"), "both 'origin_bay' and 'From Bay'"),
        (PLAIN.replace("target_row", "x"), "found no header.*Row 1 has only"),
        (PLAIN.replace("007,11", '"007,11'), "row 2.*quotation mark"),
        ("container,from,to\n1,11-5-2,3-11", "row 2, column 'from'.*not a bay and a row"),
        (PLAIN.splitlines()[0], "no rows below the header"),
        ("container,from,to\n" + "1,1-1,2-9\n" * 10_001, "the limit is 10,000"),
        (b"PK\x03\x04 not a workbook", "not a readable Excel file"),
        (b"", "the file is empty"),
        ("container;from;to;lift_time\n1;11,5;3,9;1.234", "1.234 is ambiguous"),
        (PLAIN.replace("ö", "öäü").encode() + b"\xe9", "line 4: this is not utf-8"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_what_is_wrong_or_ambiguous_names_the_row_and_the_cause(tmp_path, content, message):
    with pytest.raises(cf.InputError, match=rf"moves\.csv.*{message}"):
        imported(tmp_path, content)
