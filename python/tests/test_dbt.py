"""Keys from a manifest that dbt itself writes, and a rewriting as a dbt model."""

import shutil
import subprocess
from pathlib import Path

import duckdb
import pytest
import surebound


def test_keys_come_from_the_manifest(scripts, tmp_path):
    project = shutil.copytree(Path(__file__).parent / "dbt_project", tmp_path / "shop")
    subprocess.run([scripts / "dbt", "run", "--quiet"], cwd=project, check=True)
    database = project / "shop.duckdb"
    with duckdb.connect(database) as connection:
        connection.sql("CREATE TABLE drafts_copy AS FROM drafts")

    with surebound.connect(db=database, dbt=project) as db:
        checked = db.check()
        keys = {row["table"]: row["key"].replace(" ", "") for row in checked.to_arrow().to_pylist()}
        assert keys == {"orders": "id", "items": "order_id,line", "customers": "id", "drafts_copy": "id"}
        assert "has a where" in " ".join(checked.notes)
        assert "several unique tests" in " ".join(checked.notes)
        assert list(db.query("SELECT sum(amount) FROM items")) == [(15, 25, True, True)]
    with surebound.connect(db=database, dbt=project, keys={"orders": "code"}) as db:
        assert list(db.query("SELECT sum(amount) FROM orders")) == [(35, 35, True, True)]

    command = ["rewrite", "--db", database, "--dbt", project, "--out", project / "models" / "bounds.sql"]
    subprocess.run([scripts / "surebound", *command, "SELECT sum(amount) FROM orders"], check=True)
    subprocess.run([scripts / "dbt", "run", "--quiet", "--select", "bounds"], cwd=project, check=True)
    with duckdb.connect(database) as connection:
        assert connection.sql("FROM bounds").fetchall() == [(15, 25, True, True)]


@pytest.mark.parametrize("content", [None, "{", "[]", '{"nodes": {}}'])
def test_what_is_no_manifest_is_an_error(content, orders, tmp_path):
    if content:
        (tmp_path / "manifest.json").write_text(content)
    with pytest.raises(surebound.InputError, match="manifest"):
        surebound.connect({"orders": orders}, dbt=tmp_path).check()
