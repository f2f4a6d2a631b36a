"""What only a large close meets, brought down to a small one's size."""

import duckdb
import pytest

from lifecap.close import warehouse as warehouse_module
from lifecap.close.findings import Refusal
from lifecap.close.warehouse import Warehouse


@pytest.mark.parametrize("whole", [False, True])
def test_a_copy_of_the_database_is_the_same_either_way_and_the_work_goes_on(tmp_path, monkeypatch, whole):
    monkeypatch.setattr(warehouse_module, "_WORTH_COPYING_WHOLE", 0 if whole else 10**12)
    folder = tmp_path / "the insurer's"
    folder.mkdir()
    with Warehouse(folder / "close.duckdb") as warehouse:
        warehouse.execute("create table kept as from range(5); create view seen as from kept")
        warehouse.execute("create temp table scratch as select 7")
        warehouse.copy_to(folder / "copy.duckdb", leaving_out=("stages", "headers"))
        warehouse.execute("insert into kept from scratch")
        assert warehouse.scalar("select exact_sum(range) from seen") == 10 + 7
    with duckdb.connect(folder / "copy.duckdb", read_only=True) as copy:
        assert copy.execute("show tables").fetchall() == [("findings",), ("kept",), ("waivers",)]
        assert copy.execute("select sum(range) from kept").fetchall() == [(10,)]
        assert copy.execute("select block_size > 16384 from pragma_database_size()").fetchall() == [(whole,)]
    with Warehouse(folder / "close.duckdb") as warehouse:
        assert warehouse.count("kept") == 6


def test_a_table_beyond_the_memory_limit_spills_and_leaves_nothing_in_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LIFECAP_MEMORY", "100 MB")
    with Warehouse() as warehouse:
        warehouse.execute("set threads = 1; create temp table long as select range, range as again from range(8000000)")
        assert warehouse.scalar("select count(*) from duckdb_temporary_files()")
        assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("given", ["4", "plenty", "0GB", "5MB", "-1GB"])
def test_an_unreadable_memory_limit_is_refused(monkeypatch, given):
    monkeypatch.setenv("LIFECAP_MEMORY", given)
    with pytest.raises(Refusal, match="Write it as 4GB"):
        Warehouse()
