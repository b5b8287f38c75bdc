"""The rules by which tables become features."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.core.errors import CascadeWarning, InputError
from cascade_nb.files.features import feature_table, read_features
from cascade_nb.files.storage import MIGRATIONS, decode, encode

NODES = pd.Index(["007", "b", "c", "d", "NA"])
PEOPLE = pd.DataFrame({"node": NODES, "team": list("xxyyx"), "age": [30.5, 41, 25, 58, 33]})
SOURCE, TARGET = np.nonzero(~np.eye(5, dtype=bool))
PAIRS = pd.DataFrame({"source": NODES[SOURCE], "target": NODES[TARGET], "km": np.arange(20.0) ** 2})

pytestmark = pytest.mark.filterwarnings("error")


def values(features):
    return pd.DataFrame(features.of(SOURCE, TARGET), columns=features.names)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("t.csv", lambda frame, path: frame.to_csv(path, index=False)),
        ("numbered.csv", lambda frame, path: frame.to_csv(path)),
        ("t.csv.gz", lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=",")),
        ("t.parquet", lambda frame, path: frame.to_parquet(path)),
        ("t.json", lambda frame, path: frame.to_json(path, orient="records")),
        ("t.xlsx", lambda frame, path: frame.to_excel(path, index=False)),
    ],
)
def test_a_file_reads_as_its_frame(tmp_path, name, save):
    paths = tmp_path / f"nodes_{name}", tmp_path / f"pairs_{name}"
    save(PEOPLE, paths[0])
    save(PAIRS, paths[1])
    expected = values(read_features(NODES, PEOPLE, PAIRS))
    pd.testing.assert_frame_equal(values(read_features(NODES, *paths)), expected)
    pd.testing.assert_frame_equal(values(read_features(NODES, *map(feature_table, paths))), expected)


def test_order_indexes_and_repeats_change_nothing():
    expected = values(read_features(NODES, PEOPLE, PAIRS))
    itself = pd.DataFrame({"source": ["b"], "target": ["b"], "km": [0.0]})
    for people, pairs in [
        (PEOPLE[::-1], PAIRS[::-1]),
        (PEOPLE.set_index("node"), PAIRS.set_index(["source", "target"])),
        (pd.concat([PEOPLE, PEOPLE]), pd.concat([PAIRS, PAIRS[:3], itself])),
        (PEOPLE.rename(columns={"node": "State"}), PAIRS.rename(columns={"source": "from", "target": "To"})),
    ]:
        pd.testing.assert_frame_equal(values(read_features(NODES, people, pairs)), expected)


@pytest.mark.parametrize("drop", [True, False])
def test_labels_in_an_index_survive_storage(tmp_path, drop):
    given = {
        "node_features": feature_table(PEOPLE.set_index("node", drop=drop)),
        "pair_features": feature_table(PAIRS.set_index(["source", "target"], drop=drop)),
    }
    replace(cn.Result.ranked(NODES, [0], [1], [1], [1], "delay"), given=given).save(tmp_path / "r.cnb")
    loaded = cn.load(tmp_path / "r.cnb").given
    pd.testing.assert_frame_equal(values(read_features(NODES, **loaded)), values(read_features(NODES, PEOPLE, PAIRS)))


def test_numbers_match_their_spelling():
    features = read_features(pd.Index(list("01234")), PEOPLE.assign(node=range(5)))
    assert values(features)["sender age"].tolist() == PEOPLE["age"][SOURCE].tolist()


@pytest.mark.parametrize("team", [pd.Categorical([1, 1, 2, 2, 1]), [True, True, False, False, True]])
def test_categories_need_not_be_text(team):
    expected = values(read_features(NODES, PEOPLE))
    pd.testing.assert_frame_equal(values(read_features(NODES, PEOPLE.assign(team=team))), expected)


def test_an_unlisted_pair_is_zero_only_in_a_column_of_flags():
    with pytest.warns(CascadeWarning, match="'km' is missing for 12 of 20 pairs"):
        found = values(read_features(NODES, None, PAIRS[:8].assign(border=["yes", "no"] * 4)))
    assert found["border"].tolist() == [1, 0] * 4 + [0] * 12
    assert found["km"].isna().tolist() == [False] * 8 + [True] * 12


def test_a_bare_list_of_pairs_keeps_its_direction_if_any_is_mutual():
    found = values(read_features(NODES, None, PAIRS[["source", "target"]][:5]))
    assert found["listed"].tolist() == [1] * 5 + [0] * 15


def test_a_triangle_holds_both_ways():
    found = values(read_features(NODES, None, PAIRS.assign(km=SOURCE + TARGET)[SOURCE < TARGET]))
    assert found["km"].tolist() == (SOURCE + TARGET).tolist()


def test_a_column_says_which_rows_hold_both_ways():
    found = values(read_features(NODES, None, PAIRS[["source", "target"]][:2].assign(both_ways=["yes", "no"])))
    assert np.flatnonzero(found["listed"]).tolist() == [0, 1, 4]


def test_one_way_pairs_of_a_result_in_format_2_hold_both_ways():
    arrays, pairs = [], PAIRS[["source", "target"]][:2]
    given = decode(
        MIGRATIONS[2]({"model": None, "given": encode({"pair_features": pairs}, arrays)})["given"], arrays.__getitem__
    )
    assert np.flatnonzero(values(read_features(NODES, **given))["listed"]).tolist() == [0, 1, 4, 8]


def test_two_missing_categories_are_not_the_same():
    with pytest.warns(CascadeWarning, match="'team' is missing for '007', 'b'"):
        found = values(read_features(NODES, PEOPLE.assign(team=[None, "NA", "x", "x", "y"])))
    assert found["same team"].isna().tolist() == ((SOURCE < 2) | (TARGET < 2)).tolist()


@pytest.mark.parametrize(
    ("people", "pairs", "message"),
    [
        (PEOPLE[1:], None, "no row for 1 node: '007'"),
        (pd.concat([PEOPLE, PEOPLE[:1].assign(node="zed")]), None, "1 label not in the data are skipped: 'zed'"),
        (PEOPLE.assign(age=[1, 2, np.nan, 7, 20]), None, "'age' is missing for 'c'"),
        (PEOPLE.assign(full_name=list("vwxyz")), None, "'same full_name' is left out: it does not vary"),
        (None, PAIRS.assign(year=2020.1), "'year' is left out: it does not vary"),
        (None, PAIRS.assign(miles=(PAIRS["km"] / 1.609).round(2)), "'miles' is left out: it follows from 'km'"),
    ],
)
def test_warnings(people, pairs, message):
    with pytest.warns(CascadeWarning, match=message):
        assert read_features(NODES, people, pairs) is not None


@pytest.mark.parametrize(
    ("people", "pairs", "message"),
    [
        (PEOPLE.assign(node=list("VWXYZ")), None, "node_features. No row matches the data. It has 'V'"),
        (PEOPLE[["age", "team"]], None, "needs one column called 'node'"),
        (PEOPLE[["node"]], None, "no features"),
        (PEOPLE[:0], None, "empty"),
        (3, None, "not this int"),
        (PEOPLE.assign(node=["b", None, "c", "d", "007"]), None, "Row 2, column 'node': the label is missing"),
        (PEOPLE.assign(age=[1, 2, "3 years", 4, 5]), None, "Row 3, column 'age': '3 years' is not a number"),
        (PEOPLE.assign(age=[1, 2, 3, -np.inf, 5]), None, "Row 4, column 'age': the value is infinite"),
        (PEOPLE.assign(born=pd.Timestamp("2000")), None, "'born' holds datetime"),
        (None, PAIRS.drop(columns="target"), "pair_features. It needs one column called 'source' and one called"),
        (None, PAIRS.assign(kind="road"), "Column 'kind': a pair's feature must be a number"),
        (None, pd.concat([PAIRS, PAIRS[2:3].assign(km=1)]), "Rows 3 and 21 give the same pair different values"),
        (None, PAIRS[:4], "one way or both.*'both_ways'"),
        (PEOPLE, PAIRS.rename(columns={"km": "same team"}), "Two features are called 'same team'"),
    ],
)
def test_errors(people, pairs, message):
    with pytest.raises(InputError, match=message):
        read_features(NODES, people, pairs)


@pytest.mark.parametrize(
    ("bad", "remedy", "mended"),
    [
        (b'node,pay\nb,"1,234"\n', "thousands with no mark and decimals with a point", b"node,pay\nb,1.234\n"),
        (b"node;pay\nb;1.234\n", "thousands with no mark and decimals with a comma", b"node;pay\nb;1,234\n"),
        (b"node,pay\nb,1\nc,2\nd,3,4\n", "Correct or remove the line", b"node,pay\nb,1.234\n"),
        (b"node,pay\n\x81,1\n", "Save the file as UTF-8", "node,pay\né,1.234\n".encode()),
    ],
)
def test_a_remedy_for_a_file_needs_no_option(tmp_path, bad, remedy, mended):
    (path := tmp_path / "t.csv").write_bytes(bad)
    with pytest.raises(InputError, match=rf"t\.csv.*{remedy}\.$"):
        feature_table(path)
    path.write_bytes(mended)
    assert feature_table(path)["pay"].tolist() == [1.234]


def test_nor_does_one_for_a_workbook_or_a_frame(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        for name in "ab":
            PEOPLE.to_excel(book, sheet_name=name)
    with pytest.raises(InputError, match=r"in a file of its own\.$"):
        feature_table(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=r"decimals with a point\.$"):
        read_features(NODES, PEOPLE.assign(age="1,234"))


@pytest.mark.parametrize(
    "form",
    ["{}5%", "${}5", "-£1,00{}.50", "{},5 €", "{}0 kg", "{}km", "2020-01-0{}", "{}/1/2020", "{} Jan 2020", "2020-0{}"],
)
def test_amounts_and_dates_are_not_silently_categories(form):
    cells = [form.format(digit) for digit in (1, 1, 2, 2, 3)]
    with pytest.raises(InputError, match=r"'team' looks like amounts or dates.*plain numbers"):
        read_features(NODES, PEOPLE.assign(team=cells))
    read_features(NODES, PEOPLE.assign(team=pd.Categorical(cells)))


@pytest.mark.parametrize("twin", ["Red", "red.", "ｒｅｄ"])
def test_categories_that_are_spelled_almost_alike_are_named(twin):
    with pytest.warns(CascadeWarning, match=f"'team', 'red'.*'{twin}' count as different"):
        read_features(NODES, PEOPLE.assign(team=["red", "red", twin, "A+", "A-"]))


@pytest.mark.parametrize(
    "kinds",
    ["A1|A2|B1", "d1|d2|d3", "1A|1B|2A", "team 1|team 2|team 3", "1st|2nd|3rd", "18-24|25-64|65+", "May|June|-"],
)
def test_codes_and_bands_are_categories(kinds):
    assert read_features(NODES, PEOPLE.assign(team=(kinds.split("|") * 2)[:5])).names[0] == "same team"


@pytest.mark.parametrize("forms", [["USD {}"], ["{} kg", "{} lb"], ["about {}"]])
def test_texts_that_few_nodes_share_are_not_silently_categories(forms):
    nodes = pd.RangeIndex(12)
    sizes = [forms[amount % len(forms)].format(amount) for amount in (40, 40, *range(41, 51))]
    with pytest.raises(InputError, match=r"'size' looks like amounts.*plain numbers"):
        read_features(nodes, pd.DataFrame({"node": nodes, "size": sizes}))
    assert read_features(nodes, pd.DataFrame({"node": nodes, "size": pd.Categorical(sizes)})).names == ("same size",)


def test_only_the_nodes_of_the_data_count_as_alone():
    teams = [f"t{node // 2}{' ' * (node % 2)}" for node in range(12)] + [f"u{node}" for node in range(30)]
    with pytest.warns(CascadeWarning) as caught:
        read_features(pd.RangeIndex(12), pd.DataFrame({"node": range(42), "team": teams}))
    assert ["skipped" in str(warning.message) for warning in caught] == [True]


def test_nothing_to_use():
    assert read_features(NODES) is None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CascadeWarning)
        assert read_features(NODES, PEOPLE[["node"]].assign(size=np.nan)) is None
