import gzip
import hashlib
import io
import lzma
import pickle
import re
import subprocess
import sys

import h5py
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather, parquet
from scipy.io import savemat

from stratspine.pipeline.model.errors import InputError, LimitError
from stratspine.pipeline.model.reading import ReadOptions
from stratspine.pipeline.read import read
from tests.pipeline.read.samples import (
    CLOUDS,
    CSV,
    EVERY,
    POINTS,
    TABLE,
    hdf5,
    las,
    parse,
    refusal,
    written,
    xlsx,
)


@pytest.mark.parametrize("name", CLOUDS)
def test_every_format_gives_the_same_cloud(name, tmp_path):
    (tmp_path / name).write_bytes(CLOUDS[name])
    source = read(tmp_path / name)
    assert source.coords.dtype == np.float64
    assert source.coords.tolist() == POINTS
    assert source.vertices.tolist() == [0, 1, 2, 3, 4]
    assert source.facets is None
    assert source.name == name.partition(".")[0]
    assert source.sha256 == hashlib.sha256(CLOUDS[name]).hexdigest()
    assert source.sha256 == parse(CLOUDS[name], name).sha256


@pytest.mark.parametrize("name", sorted(set(CLOUDS) - {"a.xyz"}))
def test_content_alone_tells_the_format_of_standard_input(name, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLOUDS[name])))
    source = read("-")
    assert (source.name, source.origin, source.coords.tolist()) == ("stdin", "<stdin>", POINTS)


def test_a_file_name_may_hold_quotes_brackets_and_capitals(tmp_path):
    path = tmp_path / "it's [v1.2] é.XYZ.GZ"
    path.write_bytes(gzip.compress(CLOUDS["a.xyz"]))
    assert (read(str(path)).name, read(path).coords.tolist()) == ("it's [v1.2] é", POINTS)


def test_a_missing_file_a_folder_and_an_empty_file_are_told_apart(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match=r"folder.*batch"):
        read(tmp_path)
    assert "in.csv: the file is empty" in refusal(" \n")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", b"0,0\n" * 300_000),
        ("a.csv.gz", gzip.compress(b"0,0\n" * 300_000)),
        ("a.npz", written(lambda s: np.savez_compressed(s, np.zeros((70_000, 2))))),
        ("a.mat", written(lambda s: savemat(s, {"P": np.zeros((70_000, 2))}, do_compression=True))),
        (
            "a.parquet",
            written(lambda s: parquet.write_table(pa.table({"x": np.zeros(140_000)}), s)),
        ),
        ("a.laz", las(np.zeros((60_000, 3)), compressed=True)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_size_limit_counts_decompressed_bytes_and_names_one_that_works(name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(LimitError, match="--max-file-size 2"):
        read(tmp_path / name, ReadOptions(max_file_size=1))
    assert len(read(tmp_path / name, ReadOptions(max_file_size=2)).vertices) >= 60_000


NOISE = np.random.default_rng(0).integers(10, size=(450_000, 2)).astype(float)


@pytest.mark.parametrize(
    "write",
    [
        lambda: gzip.compress(b"0,0\n" * 1_500_000),
        lambda: lzma.compress(written(lambda s: np.save(s, NOISE)), preset=0),
        lambda: gzip.compress(
            written(lambda s: np.save(s, np.sqrt(NOISE + NOISE[::-1, ::-1] / 10))), 1
        ),
        lambda: written(lambda s: savemat(s, {"P": 0 * NOISE}, do_compression=True)),
        lambda: written(lambda s: feather.write_feather(pa.table({"x": 0 * NOISE.ravel()}), s)),
    ],
    ids=["small gzip", "xz", "gzip that is too large as stored", "mat", "feather"],
)
def test_the_advice_for_a_file_far_over_the_limit_works_at_once(write, tmp_path):
    (tmp_path / "a").write_bytes(write())
    with pytest.raises(LimitError) as refused:
        read(tmp_path / "a", ReadOptions(max_file_size=1))
    advice = int(re.search(r"--max-file-size (\d+)", str(refused.value))[1])
    assert advice < 10
    assert len(read(tmp_path / "a", ReadOptions(max_file_size=advice)).vertices) >= len(NOISE)


@pytest.mark.filterwarnings("ignore:.*Feather")
def test_feather_1_is_read_and_damage_to_it_crashes_nothing():
    content = written(lambda stream: feather.write_feather(TABLE, stream, version=1))
    assert parse(content, "a.feather").coords.tolist() == POINTS
    assert "again" in refusal(content[:150] + b"\x7f" * (len(content) - 158) + content[-8:])


def test_an_anndata_file_offers_its_embeddings_and_keeps_its_notes():
    cells = {
        "X": np.ones((5, 9)),
        "obsm/X_pca": POINTS,
        "obsm/X_umap": np.array(POINTS)[:, :2],
        "obs/_index": [*"abcde"],
        "obs/kind/categories": ["B", "T"],
        "obs/kind/codes": [1, 0, -1, 0, 1],
        "obs/counts": [5, 6, 7, 8, 9],
    }
    assert "X_pca (5 x 3), X_umap (5 x 2)" in refusal(hdf5(cells), "a.h5ad")
    for name in ("X_pca", "obsm/X_pca", "/obsm/X_pca"):
        source = parse(hdf5(cells), "a.h5ad", columns=(name,))
        assert source.coords.tolist() == POINTS
    assert source.values["kind"].texts == ["T", "B", None, "B", "T"]
    assert source.values["counts"].numbers.tolist() == [5, 6, 7, 8, 9]
    del cells["obsm/X_umap"]
    assert parse(hdf5(cells), "a.h5ad").coords.tolist() == POINTS


def test_hdf5_reaches_into_no_other_file(tmp_path):
    (tmp_path / "other.h5").write_bytes(hdf5({"P": POINTS}))
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root["linked"] = h5py.ExternalLink(tmp_path / "other.h5", "P")
        root.create_dataset("raw", (5, 3), "u1", external=[(tmp_path / "other.h5", 0, 15)])
    assert "no numeric array" in refusal((tmp_path / "a.h5").read_bytes())


@pytest.mark.parametrize(
    "name", ["a.h5", "binary.stl", "a.las", "a.laz", "a.mat", "a.npy", "binary.pcd", "little.ply"]
)
def test_a_binary_file_cut_short_is_refused(name):
    assert "again" in refusal(EVERY[name][:-20], name)


@pytest.mark.parametrize(
    ("name", "module", "commands"),
    [
        (
            "a.las",
            "laspy",
            "`pip install '.[las]'` in a clone of stratspine, or `pip install laspy`",
        ),
        ("a.laz", "lazrs", "'.[las]'"),
        ("a.h5", "h5py", "'.[hdf5]'"),
        ("a.xlsx", "openpyxl", "'.[xlsx]'"),
        ("compressed.pcd", "lzf", "`pip install python-neo-lzf`"),
    ],
)
def test_a_missing_extra_names_its_install_command(name, module, commands, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert commands in refusal(CLOUDS[name], name)


def test_reading_text_loads_no_library_of_another_format(tmp_path):
    (tmp_path / "a.csv").write_text(CSV)
    (tmp_path / "a.facets").write_text("0 1 2")
    # Arrow imports pandas behind some calls wherever it is installed.
    (tmp_path / "pandas.py").write_text("raise SystemExit('pandas was imported')")
    script = (
        "import sys; from stratspine.pipeline.read import read; read('a.csv'); read('a.facets');"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    heavy = {"scipy", "laspy", "openpyxl", "pyarrow.parquet", "pyarrow.compute"}
    assert not heavy & set(loaded.split())


def test_las_keeps_millimetres_at_survey_coordinates():
    survey = np.array([[695930.001, 5078350.002, 12.003], [695931.5, 5078351.25, 13]])
    source = parse(las(survey, offsets=(695000, 5078000, 0)), "a.las")
    np.testing.assert_allclose(source.coords, survey, rtol=0, atol=1e-8)


def test_a_workbook_gives_its_sheet_of_numbers_and_blames_its_own_rows():
    rows = [["Survey"], [], [None, "x", "y"], [None, 1.5, "2.5"], [None, 3, 4]]
    source = parse(xlsx(cover=[["Year", 2024]], scan=rows), "a.xlsx")
    assert source.coords.tolist() == [[1.5, 2.5], [3, 4]]
    assert "sheet 'scan'" in source.warnings[-1]
    assert "line 6: 'about 5'" in refusal(xlsx(scan=[*rows, [None, "about 5", 6]]), "a.xlsx")


def save_mat(**variables):
    return written(lambda stream: savemat(stream, variables))


def save_npz(**variables):
    return written(lambda stream: np.savez(stream, **variables))


@pytest.mark.parametrize("save", [save_mat, save_npz, lambda **variables: hdf5(variables)])
def test_columns_chooses_among_the_variables_of_a_file(save):
    content = save(P=POINTS, Q=np.eye(5, 2, dtype=np.int16), singular=[0, 0, 0, 0, 1])
    assert "P (5 x 3), Q (5 x 2)" in refusal(content)
    source = parse(content, columns=("P",))
    assert (source.coords.tolist(), source.marks.tolist()) == (POINTS, [0, 0, 0, 0, 1])
    assert parse(content, columns=("Q[1]",)).coords.ravel().tolist() == [0, 1, 0, 0, 0]
    assert parse(save(t=[7, 8], y=[3, 4], x=[1, 2])).coords.tolist() == [[1, 3], [2, 4]]


def test_pickled_objects_are_not_loaded():
    content = written(lambda stream: np.save(stream, np.array([{}, {}])))
    assert "cannot be read as NumPy arrays" in refusal(content, "a.npy")


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        (b"ASTM-E57" + bytes(100), "is an E57 scan, which is not read. Export it as LAS"),
        (b"%%MatrixMarket matrix coordinate real\n3 3 1\n1 2 0.5\n", "a Matrix Market file"),
        (b"HEADER\nATOM      1  N   MET A   1      27.3  24.4   2.6\n", "a PDB structure"),
        (gzip.compress(b"X\n\0\0\0\3"), "an R data file"),
        (pickle.dumps(POINTS), "a Python pickle"),
        (b'<?xml version="1.0"?>\n<VTKFile type="PUnstructuredGrid">', "PVTU"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as plain XLSX"),
        (b"PK\3\4" + bytes(100), "Unpack it"),
    ],
    ids=["e57", "mtx", "pdb", "rds", "pickle", "pvtu", "xls", "zip"],
)
def test_a_format_that_is_not_read_says_how_to_convert(content, remedy):
    assert remedy in refusal(content)


@pytest.mark.parametrize(
    "options", [{"format": "dxf"}, {"decimal": ";"}, {"max_file_size": 0}, {"encoding": "klingon"}]
)
def test_a_bad_option_is_named_with_its_value(options):
    ((name, value),) = options.items()
    assert refusal(CSV, **options).startswith(f"--{name.replace('_', '-')} {value} ")
