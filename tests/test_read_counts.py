import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hhsis.inference import read_counts

HEADER = "size,infected,households\n"
CLEAN = HEADER + "1,0,42\n1,1,33\n2,0,1200\n2,2,29\n"
COUNTS = {1: [42, 33], 2: [1200, 0, 29]}
SEMICOLONS = CLEAN.replace(",", ";")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "survey.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_counts(path)

    return read


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_delimiters_and_line_ends(read, delimiter, newline, encoding):
    text = f"Enquête – size, infected and households\n\n{CLEAN}"
    assert read(text.replace(",", delimiter).replace("\n", newline), encoding) == COUNTS


SAME = {
    "sep line": "sep=;\n" + SEMICOLONS,
    "spaces": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", "\xa0, "),
    "quotes": '"' + CLEAN.strip().replace(",", '", "').replace("\n", '"\n"') + '"',
    "headers": CLEAN.replace(HEADER, " SIZE ,Infected:,House holds\n"),
    "order": "households,infected,size\n29,2,2\n1200,0,2\n33,1,1\n42,0,1",
    "extra columns": ',size,note,infected,households\n#1,1,"a, b",0,42\n#2,1,,1,33\n'
    '#3,2,"two\nlines",0,1200\n#4,2,6" well,2,29\n',
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n , ,\n\n"),
    "trailing commas": HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",\n"),
    "title with a quote": '"Our survey, 2024\n' + CLEAN,
    "notes": CLEAN + "# checked, twice, today\nSource: our own survey\n",
    "units": CLEAN.replace(HEADER, HEADER + "(people),(people),-\n"),
    "markdown": "```\n"
    + CLEAN.replace(",", " | ").replace("ds\n", "ds\n-|-|-\n")
    + "```",
    "joined files": CLEAN.replace("2,0", "\ufeff" + HEADER + "2,0"),
    "repeated rows": CLEAN.replace("2,0,1200", "2,0,600\n2,0,600"),
    "zero rows": CLEAN + "2,1,0\n7,3,0\n",
    "total": CLEAN + "Total,,1304\n",
    "subtotals": CLEAN.replace("33\n", "33\nSubtotal,,75\n")
    + "Sub-total,,1229\nGRAND TOTAL:,3,1304\n",
    "total of every column": "where,"
    + CLEAN.replace("\n", "\nA,")[:-2]
    + "Sum,6,3,1304",
    "decimal point": CLEAN.replace("2,2,29", "2.0,2.00,29.000"),
    "decimal comma": SEMICOLONS.replace("29", "29,0"),
    "exponent": CLEAN.replace("1200", "1.2E+03"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "spaced thousands": SEMICOLONS.replace("1200", "1\u202f200"),
    "Swiss thousands": SEMICOLONS.replace("1200", "1'200"),
    "thousands and decimals": SEMICOLONS.replace("1200", "1.200,00"),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_same_table_written_another_way(read, text):
    assert read(text) == COUNTS


def test_a_file_saved_by_numpy(tmp_path):
    path = tmp_path / "survey.txt"
    np.savetxt(path, [[2, 0, 6], [2, 1, 3]], header="size infected households")
    assert read_counts(str(path)) == {2: [6, 3, 0]}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("3,4,1", "more infected than members"),
        ("3,4,0", "more infected than members"),
        ("3,1,-2", "households.*not -2"),
        ("3,−1,2", "infected.*not -1"),
        ("0,0,2", "size.*not 0"),
        ("3,1,2.5", "households.*not 2.5"),
        ('3,1,"2,5"', "households.*not 2.5"),
        ("3,1,1.234", "households.*not 1.234"),
        ("3,1,", "households is missing"),
        ("3,1", "households is missing"),
        ("3,,2", "infected is missing"),
        (",,1304", "size is missing"),
        ("3,1,NA", "not 'NA'"),
        ("3,1,nan", "not 'nan'"),
        ("3,1,1e999", "not inf"),
        ("3,1,1_0", "not '1_0'"),
        ("#REF!,#REF!,#REF!", "not '#REF!'"),
        ("six or more,1,2", "not 'six or more'"),
        ("5000,1,2", "size.*1,000"),
        ("3,1,1e15", "households.*1,000,000,000"),
        ("3,1,1,200", "4 cells"),
        ("3;1;2", "not '3;1;2'"),
        ('3,1,"2\n3,2,5', "quotation mark"),
        ("Total,,1300", "1300.*1304"),
        ("3,1,1304,sum", "marked as a total"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    with pytest.raises(ValueError, match=f"survey.csv, row 8.*{message}"):
        read(f"A title\n{CLEAN}\n{row}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a header"),
        (CLEAN.removeprefix(HEADER), "needs a header"),
        (CLEAN.replace("households", "count"), "row 1.*lacks households"),
        (CLEAN.replace("households", "households,Size"), "two columns are named size"),
        (HEADER, "no households"),
        (SEMICOLONS.replace("1200", "1.000"), "row 4.*thousands or decimals"),
        (SEMICOLONS.replace("1200", "1,200"), "row 4.*thousands or decimals"),
        (HEADER.strip() + ",note\n2,0,1,200,\n", "row 2 has 5 cells"),
        pytest.param("x" * 200_000, "cannot be read as a table", id="one long line"),
    ],
)
def test_a_bad_file_is_explained(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_what_is_not_a_text_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "survey.xlsx", "w") as workbook:
        workbook.writestr("sheet1.xml", CLEAN)
    with pytest.raises(ValueError, match="save it as CSV"):
        read_counts(tmp_path / "survey.xlsx")
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        read_counts(tmp_path / "absent.csv")
    with pytest.raises(TypeError, match="path must be"):
        read_counts(COUNTS)


@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.integers(0, 9), st.integers(1, 10**6)),
        min_size=1,
    ),
    st.permutations(range(3)),
)
def test_any_table_survives_the_round_trip(read, rows, order):
    rows = [(n, k % (n + 1), found) for n, k, found in rows]
    lines = [HEADER.strip().split(","), *rows]
    counts = read("\n".join(",".join(str(line[j]) for j in order) for line in lines))
    assert set(counts) == {n for n, _, _ in rows}
    for n, found in counts.items():
        assert found == [
            sum(r[2] for r in rows if r[:2] == (n, k)) for k in range(n + 1)
        ]


@given(st.text('0123,.;\t\n\r" -#e\x00', max_size=30))
def test_rubbish_gives_a_table_or_a_value_error(read, rubbish):
    try:
        assert read(CLEAN + rubbish)[1][0] >= 42
    except ValueError as error:
        assert "survey.csv" in str(error)
