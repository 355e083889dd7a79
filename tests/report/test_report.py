import hashlib
import html
import json
import os
import re
import shutil
import subprocess

import mpmath
import pytest
from figures import cases

import ljnet
from ljnet.figures import catalogue, draw_all
from ljnet.report import write_report

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# The report forbids scripts, so a page around it does the looking.
FRAME = """<!DOCTYPE html><meta charset="utf-8"><pre id="out"></pre>
<iframe src="report.html" width="WIDTH" onload="look(this.contentDocument)"></iframe>
<script>
function look(page) {
  const all = selector => [...page.querySelectorAll(selector)];
  out.textContent = JSON.stringify({
    text: page.body.innerText,
    tags: [...new Set(all("*").map(node => node.localName))],
    images: all("img").map(image => [image.src.slice(0, 15), image.naturalWidth]),
    sections: all("section").map(node => node.id),
    dead: all("a").filter(a => !page.getElementById(a.hash.slice(1))).length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
}
</script>"""


def report(results, monkeypatch, *figures):
    """The page, with only the named figures, which saves time."""
    monkeypatch.setattr(catalogue, "KINDS", {name: catalogue.KINDS[name] for name in figures})
    draw_all(results.folder)
    write_report(results.folder)
    return results.report.read_text(encoding="utf-8")


def text(page, key):
    part = re.search(rf'<(\w+) id="{key}">(.*?)</\1>', page, re.S)[2]
    return " ".join(html.unescape(re.sub("<.*?>", " ", part)).split())


def rows(page, key):
    part = re.search(rf'<table id="table-{key}">.*?<tbody>(.*?)</tbody>', page, re.S)[1]
    return [re.findall("<td>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", part)]


def in_browser(path, folder, width):
    """What Chromium makes of a report, alone in an empty folder."""
    if not (browser := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip(f"No browser: none of {', '.join(BROWSERS)} is on the PATH")
    (folder := folder / "alone").mkdir()
    shutil.copy(path, folder)
    (folder / "frame.html").write_text(FRAME.replace("WIDTH", str(width)))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--allow-file-access-from-files", "--dump-dom"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [
        browser,
        *flags,
        f"--user-data-dir={folder / 'profile'}",
        (folder / "frame.html").as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    return json.loads(html.unescape(re.search('<pre id="out">(.*?)</pre>', done.stdout, re.S)[1]))


def test_the_whole_page_in_a_browser(tmp_path):
    results = cases.drawn(cases.whole)
    write_report(results.folder)
    seen = in_browser(results.report, tmp_path, 1100)
    assert seen["sections"] == ["answer", "warnings", "figures", "tables", "record"]
    assert len(seen["images"]) == 15
    assert all(source == "data:image/png;" and width > 1000 for source, width in seen["images"])
    assert not seen["dead"] and not seen["overflow"]
    assert not {"script", "link", "iframe"} & set(seen["tags"])
    assert seen["text"].index("Synthetic input") < seen["text"].index("The escape from minimum 2")
    for entry in json.loads(results.figures.read_text())["figures"]:
        assert entry["caption"] in seen["text"]


def test_names_stay_text_in_a_narrow_browser(tmp_path, monkeypatch):
    results = cases.copy(cases.named, tmp_path)
    report(results, monkeypatch, "maximal_sets")
    seen = in_browser(results.report, tmp_path, 380)
    assert not {"script", "i"} & set(seen["tags"]) and len(seen["images"]) == 1
    for name in (
        *cases.NAMES[:2],
        *cases.NAMES[3:],
        "<i>arcs&lt;.csv",
        "<img src=x onerror=alert(2)>",
    ):
        assert name in seen["text"]
    assert not seen["overflow"]


def test_the_answer_and_tables_of_two_states(tmp_path, monkeypatch):
    page = report(cases.copy(cases.two, tmp_path), monkeypatch, "structures", "cycles")
    answer = text(page, "answer")
    for part in (
        "The escape from minimum 2 to minimum 1",
        "Δ = 2.000 to leave, and 3.000 to come back",
        "λ = 1.000 exp(−2.000/T)",
        f"λ is {mpmath.nstr(mpmath.exp(-2000), 4)} at T = 0.001",
        "certified at T = 0.001",
        "Nothing was dropped",
    ):
        assert part in answer
    assert "Synthetic" not in answer and "T₀" not in answer
    assert rows(page, "sets") == [["1", "2", "1", "1", "2.000", "1.000", "2 → 1"]]
    assert rows(page, "reductions") == [["∞", "0", "2", "1"]]
    assert rows(page, "spread") == [["2", "0.001", "1", "1", "1", "1"]]
    ((_, *times),) = rows(page, "passages")
    assert [
        mpmath.mpf(time) / mpmath.exp(log) for time, log in zip(times, (2000, 3000), strict=True)
    ] == pytest.approx([1, 1], rel=1e-9)
    assert re.fullmatch(
        "Freidlin.*no coordinates.*structures.*no coordinates.*", text(page, "left-out")
    )


def test_what_was_dropped_and_the_record(tmp_path, monkeypatch):
    results = cases.copy(cases.named, tmp_path)
    page = report(results, monkeypatch)
    answer, record = text(page, "answer"), text(page, "record")
    assert "The input has 6 states and 13 arcs" in answer and "1 state and 1 arc." in answer
    assert answer.count("The escape from") == 2 and "is reversible" in answer
    warnings = results.read("warnings")["text"]
    assert len(warnings) and all(warning in text(page, "warnings") for warning in warnings)
    (source,) = (cases.root() / "named").iterdir()
    assert hashlib.sha256(source.read_bytes()).hexdigest() in record
    assert f"ljnet {ljnet.__version__}" in record
    config = html.unescape(re.search("<pre>(.*?)</pre>", page, re.S)[1])
    assert json.loads(config)["sinks"] == [cases.NAMES[4], cases.NAMES[1]]


def test_rates_at_one_temperature_come_with_their_limits(tmp_path, monkeypatch):
    answer = text(report(cases.copy(cases.matrix, tmp_path), monkeypatch), "answer")
    assert "only the results at T₀ describe your system" in answer and "not energies" in answer
    assert "λ is 8.000 at T = 300." in answer and "add it" not in answer


def test_a_complex_mode_is_not_called_certified(tmp_path, monkeypatch):
    page = report(cases.copy(cases.motor, tmp_path), monkeypatch)
    answer = text(page, "answer")
    assert "At T = 0.3 to 0.4 the mode is complex" in answer
    assert "followed at every temperature" in answer and "mode is certified" not in answer
    assert [float(row[2]) > 0 for row in rows(page, "eigenvalues-1")] == [False, False, True, True]


def test_mixed_and_lost_values_are_not_given_as_the_rate(tmp_path, monkeypatch):
    results = cases.with_statuses(cases.whole, tmp_path / "some", ["lost", "mixed", "mixed"])
    answer = text(report(results, monkeypatch), "answer")
    assert re.search(r"λ is \S+ at T = 0.05 and \S+ at T = 0.19\.", answer)
    for part in ("certified at T = 0.05 to 0.19", "lost at T = 0.21", "mixed at T = 0.23 to 0.25"):
        assert part in answer
    page = report(cases.with_statuses(cases.two, tmp_path / "mixed", ["mixed"]), monkeypatch)
    assert "not the one rate of the escape" in text(page, "answer")
    page = report(cases.with_statuses(cases.two, tmp_path / "all", ["lost"]), monkeypatch)
    assert "no rate was computed" in text(page, "answer")
    assert rows(page, "eigenvalues-1") == [["0.001", "–", "lost"]]


def test_a_report_needs_its_figures(tmp_path):
    results = cases.copy(cases.two, tmp_path)
    with pytest.raises(ljnet.InputError, match="index.json is missing.*draw_all"):
        write_report(results.folder)
    assert not results.report.exists()
