"""The API in a real Jupyter kernel."""

SQUARE = "square = [[0, 0], [1, 0], [1, 1], [0, 1]]\n"
SLOW_QUERY = """
import duckdb
from stratspine.warehouse.connection import using
with using(duckdb.connect()) as db:
    print(db.sql("select current_setting('enable_progress_bar')").fetchall()[0][0])
"""


def test_duckdb_draws_no_bar_of_its_own(notebook):
    assert notebook("import ipywidgets" + SLOW_QUERY).stdout == "False\n"
