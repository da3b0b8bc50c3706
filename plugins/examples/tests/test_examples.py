import tomllib

import pytest

import winduq
from winduq import InputError
from winduq_examples import winduq_examples


@pytest.mark.parametrize("method", winduq_examples(), ids=lambda method: method.name)
def test_an_example_is_written_with_the_title_that_lists_it(method, tmp_path):
    study = winduq.create("example", method.name).write(tmp_path / "new")
    assert tomllib.loads(study.read_text(encoding="utf-8"))["title"] == method.summary


def test_an_edited_study_is_never_replaced(tmp_path):
    example = winduq.create("example", "ishigami")
    study = example.write(tmp_path)
    assert example.write(tmp_path) == study
    study.write_text("seed = 5")
    with pytest.raises(InputError, match="would be lost"):
        example.write(tmp_path)
    assert study.read_text() == "seed = 5"
