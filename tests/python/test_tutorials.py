"""The tutorials' commands, as they are written."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
from conftest import COMMAND, ROOT


def follow(page, folder):
    """Runs a page's shell blocks in order, and returns what they print."""
    script = "\n".join(re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE))
    (folder / "bin").mkdir()
    (folder / "bin/cohaul").symlink_to(Path(COMMAND).resolve())
    (folder / "configs").symlink_to(ROOT / "configs")
    path = os.pathsep.join([str(folder / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-euc", script], cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_from_sheets_to_a_settlement(tmp_path):
    printed = follow("tutorial.md", tmp_path)
    assert all(part in printed for part in ("no truck may collect", "Without the buffer", "The plan is valid"))
    study = json.loads((tmp_path / "study/comparison.json").read_text())
    assert study["levels"][2]["saving"] > 0.05
    rows = openpyxl.load_workbook(tmp_path / "study/study.xlsx")["Answer"].iter_rows(max_col=3, values_only=True)
    first = study["split"]["settlement"][0]
    assert (first["from"], first["to"] or "the hubs", first["amount"]) in rows


def test_tuning_the_solomon_table_and_a_warm_start(shared, tmp_path):
    (tmp_path / "solomon").symlink_to(shared / "solomon")
    printed = follow("research.md", tmp_path)
    assert len(list((tmp_path / "results/runs").iterdir())) == 2 * 56
    assert "RC2" in (tmp_path / "results/summary.md").read_text() and "The plan is valid" in printed
    start, best = (json.loads((tmp_path / name).read_text())["cost"] for name in ("plan.json", "best.json"))
    assert best <= start + 1e-6
