"""The published schema is current, and takes what the loader takes."""

from pathlib import Path

import jsonschema
import pytest

from mgenv.case.files import BUNDLED, bundled_cases, load_case
from mgenv.case.schema import case_schema, schema_text
from mgenv.case.yaml_text import parse_yaml

PUBLISHED = Path(__file__).parents[3] / "docs" / "case.schema.json"
EDITOR = jsonschema.Draft202012Validator(case_schema())


def test_the_published_schema_is_current():
    mend = "run: python -m mgenv.case.schema > docs/case.schema.json"
    assert PUBLISHED.read_text(encoding="utf-8") == schema_text(), mend


@pytest.mark.parametrize("name", bundled_cases())
def test_bundled_cases_fit_as_written_and_as_stored(name):
    EDITOR.validate(parse_yaml((BUNDLED / f"{name}.yaml").read_text(encoding="utf-8"), name))
    EDITOR.validate(load_case(name).to_dict())


def test_partial_cases_and_shorthands_fit():
    jsonschema.Draft202012Validator.check_schema(case_schema())
    partial = {"extends": "mine", "battery": {"power_kw": 1}, "generators": {"small": None}}
    EDITOR.validate(partial | {"load": 5, "temperature": [1], "weather": "a", "pv.capacity_kw": 1})


@pytest.mark.parametrize(
    "case", [{"batery": {}}, {"load": {"colum": "a"}}, {"battery": {"soc_min": 2}}, {"seed": "a"}]
)
def test_mistakes_do_not_fit(case):
    assert not EDITOR.is_valid(case)
