"""Fitting and reading tables, against the first release's own code, which git has to provide."""

import datetime
import io
import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
FIRST_RELEASE = "c33ab86"
REPEATS = 3
# The second call is timed, so that the figure leaves out the imports, as it does in the window.
# A blank line is added to the table first, so that it is read again and not taken from a cache.
TIMED_COMMAND = """
import sys, time
from malaria_desktop.__main__ import main
main(sys.argv[1:])
with open(next(name for name in sys.argv if name.endswith(".csv")), "a") as table:
    table.write("\\n")
began = time.process_time()
status = main(sys.argv[1:])
print(time.process_time() - began)
sys.exit(status)
"""


def monthly_cases():
    """26 years of widely scattered counts, with a rise and a fall that the model lacks."""
    months = np.arange(310)
    trend = 30 + 170 * np.exp(-(((months - 215) / 70) ** 2))
    mean = trend * (1 + 0.5 * np.cos(2 * np.pi * (months - 4) / 12))
    counts = np.random.default_rng(0).negative_binomial(3, 3 / (3 + mean))
    rows = (f"{1979 + k // 12}-{k % 12 + 1:02},{count}\n" for k, count in enumerate(counts))
    return "month,cases\n" + "".join(rows)


def weekly_table():
    """48,000 rows: 800 weeks in each of 60 districts."""
    random = np.random.default_rng(0)
    weeks = [datetime.date(2005, 1, 3) + datetime.timedelta(7 * k) for k in range(800)]
    rows = (
        f"District {place},{week:%d/%m/%Y},{random.integers(900)},{99 * random.random():.3f}\n"
        for place in range(60)
        for week in weeks
    )
    return "district,date,cases,rain\n" + "".join(rows)


def compare(release, *arguments):
    """The release's and our median seconds of processor time, and the JSON that each wrote."""
    seconds, answers = {release: [], ROOT: []}, {}
    for _ in range(REPEATS):
        for folder, times in seconds.items():
            command = [sys.executable, "-c", TIMED_COMMAND, *map(str, arguments), "--json"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
            *_, answer, time = done.stdout.splitlines()
            times.append(float(time))
            answers[folder] = json.loads(answer)
    return [np.median(times) for times in seconds.values()], list(answers.values())


def measure():
    command = ["git", "archive", "--format=zip", FIRST_RELEASE]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        print(f"Fits and tables are left out: git has no commit {FIRST_RELEASE}.", file=sys.stderr)
        return {}
    with tempfile.TemporaryDirectory() as name:
        release, table = Path(name), Path(name, "table.csv")
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(release)
        table.write_text(monthly_cases(), encoding="utf-8")
        options = "--column cases --to new_infections --free p_b,amplitude,peak,reporting"
        fit = ["fit", "vector", "--data", table, *options.split(), "--method", "poisson"]
        (fit_before, fit_now), fits = compare(release, *fit)
        table.write_text(weekly_table(), encoding="utf-8")
        (read_before, read_now), _ = compare(release, "data", table)
    deviance_before, deviance_now = (np.square(each["residuals"]).sum() for each in fits)
    return {
        "fit_speedup": fit_before / fit_now,
        "fit_s": fit_now,
        "fit_deviance_ratio": deviance_now / deviance_before,
        "table_speedup": read_before / read_now,
        "table_s": read_now,
    }
