import os
import subprocess
import sys

KERNEL = """
from winduq_jit import kernel
from scaled.part import factor

@kernel
def scale(x):
    return factor() * x
"""
PART = "from winduq_jit import inline\n\n@inline\ndef factor():\n    return {}\n"


def test_the_cache_is_outside_the_package_and_notices_an_edit_to_an_inlined_part(tmp_path):
    package = tmp_path / "scaled"
    package.mkdir()
    (package / "__init__.py").write_text(KERNEL)

    def result_and_cache_hits(factor):
        (package / "part.py").write_text(PART.format(factor))
        code = "from scaled import scale; print(scale(2), sum(scale.stats.cache_hits.values()))"
        environment = {**os.environ, "WINDUQ_CACHE": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment, text=True
        ).split()

    assert [result_and_cache_hits(factor) for factor in (3, 3, 5)] == [["6", "0"], ["6", "1"], ["10", "0"]]
    assert sorted(file.name for file in package.rglob("*")) == ["__init__.py", "part.py"]
