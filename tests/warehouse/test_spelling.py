import contextvars

import pytest
from typer.main import get_command

import stratspine
from stratspine.cli.app import app
from stratspine.warehouse.spelling import RENAMED, SWITCHES, with_keywords

IMPORT = "Bring it in with: stratspine import a.duckdb -w b.duckdb"


@pytest.mark.parametrize(
    ("written", "spelled"),
    [
        ("Replace it with --force.", "Replace it with overwrite=True."),
        ("--threads must be at least 1", "`threads` must be at least 1"),
        (
            "--max-dim 2 or --radius 1e-3.",
            "max_dim=2 or radius=1e-3.",
        ),
        (
            "--persistence, --persistence-to end.",
            "persistence=True, persistence_to='end'.",
        ),
        ("--columns x,y repeats a column", "columns='x,y' repeats a column"),
        ("(--complex rips or witness)", "(complex='rips' or witness)"),
        ("--memory-limit 'lots' is no size", "memory_limit='lots' is no size"),
        ("Give --decimal , or --decimal .", "Give decimal=',' or decimal='.'"),
        ("its --seed isn't; -w isn't", "its `seed` isn't; `warehouse` isn't"),
        ("a--b.csv, --c.csv: column ' --force '", "a--b.csv, --c.csv: column ' --force '"),
        ("`stratspine sql --csv` does", "`stratspine sql --csv` does"),
        (IMPORT, IMPORT),
    ],
)
def test_flags_become_keywords_and_other_text_stays(written, spelled):
    assert with_keywords(written) == spelled


def test_every_switch_that_python_has_is_known_as_one():
    options = (
        option for command in get_command(app).commands.values() for option in command.params
    )
    switches = {option.opts[0] for option in options if getattr(option, "is_flag", False)}
    unknown = {flag for flag in switches - RENAMED.keys() if not SWITCHES.fullmatch(flag)}
    assert unknown == {"--all", "--csv", "--json", "--yes"}


def test_each_caller_hears_its_own_spelling(examples, cli, tmp_path):
    (taken := tmp_path / "taken.csv").touch()

    def in_python():
        with pytest.raises(stratspine.InputError, match=r"replace it with overwrite=True\.$"):
            stratspine.export(examples, 4, taken)
        assert cli("export", 4, "-o", taken, status=2).stderr.endswith("replace it with --force.\n")

    contextvars.Context().run(in_python)
