import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import warpler

ROOT = Path(__file__).resolve().parents[3]
PROGRAMS = ROOT / "programs"


@pytest.fixture(scope="session")
def adapter():
    if not warpler.devices():
        if os.environ.get("WARPLER_REQUIRE_GPU"):
            pytest.fail("there is no adapter")
        pytest.skip("there is no adapter")


@pytest.fixture(params=["cpu", "gpu"])
def backend(request):
    if request.param == "gpu":
        request.getfixturevalue("adapter")
    return request.param


def built_command():
    build = ["cargo", "build", "--quiet", "--bin", "warpler", "--message-format=json"]
    messages = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    (executable,) = (it["executable"] for it in map(json.loads, messages) if it.get("executable"))
    return executable


@pytest.fixture(scope="session")
def executable():
    return os.environ.get("WARPLER_COMMAND") or built_command()


@pytest.fixture(scope="session")
def command_line(executable):
    """Runs the `warpler` command, and gives its JSON Lines."""

    def run(*arguments, as_json=True):
        ended = subprocess.run([executable, *map(str, arguments)], capture_output=True, text=True, check=False)
        assert ended.returncode in (0, 1), ended.stderr
        return [json.loads(line) for line in ended.stdout.splitlines()] if as_json else ended.stdout

    return run


def python(script):
    """Runs a script in an interpreter of its own, which must end well. Gives what it has printed."""
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", "import warpler\n" + textwrap.dedent(script)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert ended.returncode == 0, ended.stderr
    assert "Traceback" not in ended.stderr
    assert "panicked" not in ended.stderr
    return ended.stdout.strip()


def drawn(basis, size, count):
    """The texts of seeded random terms."""
    draws = warpler.sample(basis, size, count, seed=size, fuel=0, prove=False, backend="cpu")
    return draws.term.texts("lambda" if basis == "lambda" else "cl")
