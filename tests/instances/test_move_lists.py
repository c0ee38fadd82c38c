import datetime
import re
import shlex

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
        PLAIN.replace("after\n", "after\n-,bay,row,bay,row,s,\n"),
        PLAIN.replace("after\n", "after\n,,,,,[sec],\n"),
        "From,Hamburg,To,Munich\n" + PLAIN,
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
        (PLAIN.replace("target_bay", "x"), "found no header.*Row 1 has only"),
        (PLAIN.replace("target_row", "x"), "the targets have none.*--target-format bay,row=10"),
        (PLAIN.replace("after\n", "after\n,,,,,min,\n"), "row 2.*'lift_time' must be given in s"),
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


def moves_of(case):
    return {box.id: (box.origin, box.target, *box.after) for box in case.containers}


def test_every_unused_column_is_named(cli, tmp_path):
    (tmp_path / "moves.csv").write_text(
        "container,Start,from_bay,from_row,to_bay,to_row,weight,tier,,\nA,8:00,3,2,5,10,,1,x,"
    )
    status, output = cli("import", "moves.csv", "-o", "case.json")
    assert status == 0 and "4 columns not used: 'Start', 'weight', 'tier', 'column 9'" in output


def test_rows_without_ids_are_numbered(tmp_path, notices):
    case = imported(tmp_path, "From,Hamburg,To,Munich\nFrom,To,Lift\n3-2,19-10,\n\n22-5,4-8,\n")
    assert moves_of(case) == {"1": ((3, 2), (19, 10)), "2": ((22, 5), (4, 8))}
    assert "numbered from 1" in notices.text


@pytest.mark.parametrize(("like", "row"), [("terminal-4", 7), ("paper-4", 6)])
@pytest.mark.parametrize("header", ["job,from_bay,to_bay", "Task,From,To"])
def test_bays_alone_need_no_trolley_travel(tmp_path, notices, header, like, row):
    case = imported(tmp_path, f"{header}\n7,3,19\n8,22,4\n", like=like)
    assert moves_of(case) == {"7": ((3, row), (19, row)), "8": ((22, row), (4, row))}
    assert "no trolley travel between origin and target" in notices.text


def test_a_box_moved_again_follows_its_last_move(tmp_path):
    rows = "A,3-2,5-2,\nB,9-1,9-9,A\nA,5-2,6-2,\nA#2,1-1,1-9,\nA,6-2,7-9,\nC,8-1,8-9,A"
    case = imported(tmp_path, f"container,from,to,after\n{rows}")
    assert {box.id: box.after for box in case.containers} == {
        "A": (),
        "B": ("A",),
        "A#3": ("A",),
        "A#2": (),
        "A#4": ("A#3",),
        "C": ("A#4",),
    }


CODES = "Container,From,To\nlow,A-12-03-1,W07-2\nhigh,A-12-03-2,W09-1\nlone,A-04-01-1,W03-1\n"


def test_the_proposed_patterns_read_the_codes(cli, tmp_path):
    (tmp_path / "codes.csv").write_text(CODES)
    status, output = cli("import", "codes.csv", "-o", "case.json")
    proposed = re.search(r"(--origin-format block-bay-row-tier) (--target-format \S+)", output)
    assert status == 2
    assert cli("import", "codes.csv", "-o", "case.json", *shlex.split(proposed[0]))[0] == 0
    assert moves_of(cf.read_case("case.json")) == {
        "low": ((12, 3), (7.5, 10), "high"),
        "high": ((12, 3), (9, 10)),
        "lone": ((4, 1), (3, 10)),
    }


@pytest.mark.parametrize(
    ("code", "pattern", "position"),
    [
        ("W07-2", "bay-row", (7, 2)),
        ("W07-2", "Wagon-Slot, bay = 30 - 2*wagon - slot, row = 9", (14, 9)),
        ("A12.C.2", "block-bay-row-tier", (12, 3)),
        ("B-12-03", "block_bay_row,bay=bay+20*(block-1)", (32, 3)),
        ("Yard 03/12", "_-row-bay", (12, 3)),
        ("20302", "bay2-row2-tier2", (2, 3)),
        ("A12031", "block1-bay2-row2-tier1", (12, 3)),
        ("12", "bay,row=4", (12, 4)),
        ("A-12", "block-bay", (12, 11)),
    ],
)
def test_patterns(tmp_path, code, pattern, position):
    case = imported(tmp_path, f"container,from,to\n1,{code},3-11", origin_format=pattern)
    assert case.containers[0].origin == position


@pytest.mark.parametrize(
    "code", ["A12-03-2", "120302", "A12031", "Y1-B-12-03-2", "W7", "Wagon 7/2", "12.03.2"]
)
def test_a_proposed_pattern_fits_its_code(tmp_path, code):
    content = f"container,from,to\n1,{code},3-11"
    with pytest.raises(cf.InputError) as refusal:
        imported(tmp_path, content)
    pattern = re.search(r'--origin-format "?([^\s"]+)', str(refusal.value))[1]
    assert imported(tmp_path, content, origin_format=pattern).containers[0].origin[0] in (
        12,
        7,
        7.5,
    )


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("wagon-slot", "say which bay and row that is"),
        ("bay-roe", "its parts may be"),
        ("bay2-row", "give every part a width"),
        ("bay-row,bay=abs(bay)", "must set bay, row or tier"),
        ("bay-row,bay=wagon", "must set bay, row or tier"),
        ("bay-row,bay=1/(row-2)", "row 2, column 'To': 'W07-2' does not fit"),
        ("block-bay-row-tier", "row 2, column 'To'.*does not have the parts"),
    ],
)
def test_a_wrong_pattern_is_explained(tmp_path, pattern, message):
    with pytest.raises(cf.InputError, match=message):
        imported(tmp_path, CODES, origin_format="block-bay-row-tier", target_format=pattern)


def test_blocks_that_fall_on_each_other_are_reported_and_are_no_stack(tmp_path, notices):
    content = CODES.replace("A-12-03-2", "B-12-03-2")
    case = imported(tmp_path, content, origin_format="block-bay-row-tier", target_format="bay-row")
    assert "lie in 2 blocks" in notices.text and not any(box.after for box in case.containers)


def tiered(tmp_path, moves):
    """Each move is a box, then a bay and a tier for each end."""
    rows = [f"{m[0]},{m[1]}-1,{m[2]},{m[3]}-1,{m[4]}" for m in moves.split()]
    case = imported(tmp_path, "\n".join(["container,from,from_tier,to,to_tier", *rows]))
    return {box.id: set(box.after) for box in case.containers if box.after}


@pytest.mark.parametrize(
    ("moves", "after"),
    [
        ("a1121 b1331 c1241", {"a": {"c"}, "c": {"b"}}),
        ("a1153 b2151 c3152", {"a": {"c"}, "c": {"b"}}),
        ("a1121 b2131", {"a": {"b"}}),
        ("a1131 b2132 a3141 b3251", {"b": {"a"}, "a#2": {"a", "b#2"}, "b#2": {"b"}}),
        ("a1131 a3141 b2131", {"a#2": {"a"}, "b": {"a#2"}}),
    ],
    ids=["leaving", "arriving", "taking a place", "set aside", "one place in turn"],
)
def test_tiers_give_the_order(tmp_path, moves, after):
    assert tiered(tmp_path, moves) == after


def test_a_stack_cannot_be_moved_without_turning_it_over(tmp_path):
    with pytest.raises(cf.InputError, match=r"with these tiers, each of . -> . -> . must"):
        tiered(tmp_path, "a1121 b1222")
