import re
from pathlib import Path

from market.readers import read_case
from market.readers.document import fields
from market.readers.tables.layout import TABLES

PAGE = (Path(__file__).parents[3] / "docs" / "case-format.md").read_text(encoding="utf-8")


def test_every_table_column_and_key_is_documented():
    known = [*fields.SETTINGS, *(field for section in fields.SECTIONS for field in section.fields)]
    words = {*TABLES, *(field.key for field in known), *(field.heading for field in known)}
    assert [word for word in words if f"`{word}`" not in PAGE] == []


def test_the_json_example_is_a_case(tmp_path):
    (tmp_path / "case.json").write_text(re.search(r"```json(.*?)```", PAGE, re.DOTALL)[1])
    assert read_case(tmp_path / "case.json").demand.tolist() == [[0, 0], [60, 130]]
