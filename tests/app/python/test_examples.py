import re
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[3] / "app" / "python" / "examples"


def output_of(name):
    done = subprocess.run([sys.executable, EXAMPLES / name], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_study():
    rows = re.findall(r"([\d.]+) +([\d.]+)\n", output_of("study.py"))[:4]
    assert len(rows) == 4 and all(float(calf) < float(nominal) for calf, nominal in rows)


def test_shielded_learner():
    assert output_of("shielded_learner.py") == "reached True, breaches 0, kept True\n" * 2


def test_gymnasium_pendulum():
    learning, test = output_of("gymnasium_pendulum.py").splitlines()
    assert learning.endswith("upright 20 of 20") and test.endswith("upright 100 of 100")
    assert float(re.findall(r"-[\d.]+", test)[0]) > -155


def test_mujoco_pole():
    assert output_of("mujoco_pole.py").count("fell False, reached True") == 3
