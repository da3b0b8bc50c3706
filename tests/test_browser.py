"""A report, as Chromium shows it."""

import base64
import html
import json
import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import numpy as np
import pytest

import winduq

TITLE = '</title><script>document.title = "run"</script> $x_1$ & <b>bold</b>'
NAME = '<img src="absent.png" id="injected">'
# The page under test sits in a frame of the given width, and this one writes down what it finds there.
PROBE = """<iframe style="width: {width}px; height: 900px; border: 0" srcdoc="{page}"></iframe><pre></pre><script>
onload = () => {{
  const view = frames[0], page = view.document, all = selector => [...page.querySelectorAll(selector)];
  document.querySelector("pre").textContent = "FOUND " + btoa(encodeURIComponent(JSON.stringify({{
    title: page.title,
    heading: page.querySelector("h1").innerText,
    findings: page.querySelector("h1 + section").innerText,
    foreign: all("script, #injected, h1 b").length,
    pictures: all("img").map(each => each.naturalWidth),
    addresses: all("[src], [href]").map(each => (each.getAttribute("src") || each.getAttribute("href")).slice(0, 5)),
    loaded: view.performance.getEntriesByType("resource").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    warnings: all("#findings .warning").map(each => each.offsetHeight),
  }})));
}};</script>"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    x = np.random.default_rng(0).random((40, 2))
    rows = [f"{a},{b},{3 * a + b if b < 0.9 else ''}" for a, b in x]
    quoted = '"' + NAME.replace('"', '""') + '"'
    (folder / "runs.csv").write_text("\n".join([f"{quoted},b,load (kN)", *rows]))
    uniform = {"dist": "uniform", "low": 0, "high": 1}
    steps = {"runs": {"do": "load", "path": folder / "runs.csv"}, "drivers": {"do": "sensitivity", "runs": "runs"}}
    winduq.run({"title": TITLE, "parameters": {NAME: uniform, "b": uniform}, "steps": steps}, folder)
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("width", [1280, 360])
def test_markup_stays_text_warnings_show_and_nothing_is_loaded(report, width, tmp_path):
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    probe = tmp_path / "probe.html"
    probe.write_text('<meta charset="utf-8">' + PROBE.format(width=width, page=html.escape(report)), encoding="utf-8")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    command = [chromium, "--headless", "--no-first-run", *(f"--disable-{each}" for each in quiet)]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []
    command += [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", probe.as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(unquote(base64.b64decode(re.search(r"<pre>FOUND (\S+)</pre>", document)[1]).decode()))
    assert found["title"] == found["heading"] == TITLE and NAME in found["findings"] and not found["foreign"]
    assert found["pictures"] and all(found["pictures"]) and found["warnings"] and all(found["warnings"])
    assert set(found["addresses"]) == {"data:", "#part"} and not found["loaded"] and found["overflow"] == 0
