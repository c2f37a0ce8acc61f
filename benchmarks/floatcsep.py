"""The Italian experiment with five scaled copies of one forecast, here and in floatCSEP."""

import gzip
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks import common

arguments = common.arguments(__doc__, python="the Python of an environment with floatcsep")
THEIRS = """
from floatcsep.experiment import Experiment
experiment = Experiment.from_yml("config.yml")
experiment.stage_models(), experiment.set_tasks(), experiment.run()
"""
TESTS = (
    "number_test",
    "likelihood_test",
    "conditional_likelihood_test",
    "spatial_test",
    "magnitude_test",
)

with TemporaryDirectory() as name:
    folder, source = Path(name), arguments.folder / "floatcsep/italy2010"
    for file in ("config.yml", "catalog.json"):
        shutil.copyfile(source / file, folder / file)
    (folder / "model.dat").write_bytes(
        gzip.decompress((source / "werner.HRSS-m1.5yr.dat.gz").read_bytes())
    )
    models = [{f"M{unit}": {"path": "model.dat", "forecast_unit": unit}} for unit in range(2, 7)]
    tests = [{test: {"func": f"poisson_evaluations.{test}"}} for test in TESTS]
    tests.append({"T": {"func": "poisson_evaluations.paired_t_test", "ref_model": "M5"}})
    (folder / "models.yml").write_text(yaml.dump(models))
    (folder / "tests.yml").write_text(yaml.dump(tests))
    commands = {
        "Quakescore, with diagnoses and the report": [
            sys.executable,
            "-m",
            "quakescore",
            "experiment",
            "run",
            "config.yml",
            "--out",
            "ours",
        ],
        "floatCSEP, without its plots or report": [arguments.python, "-c", THEIRS],
    }

    def seconds(command):
        return common.seconds(
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True), 1, False
        )

    common.table(
        ["whole process", "time"], [(k, f"{seconds(v):.1f} s") for k, v in commands.items()]
    )
