#!/usr/bin/env python3
"""Usage: lint.py [FILE or FOLDER]...

Checks those files, or all that Git does not ignore, with clang-format, clang-tidy, ShellCheck, mypy
and Flake8. clang-tidy sees a header through the sources that include it, and skips a source whose
inputs have passed before, in this checkout or any other.
"""
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "lint"
PYTHON = ROOT / "build" / "venv" / "bin" / "python"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "calflab" / "lint"
SCOPE_SOURCE = ROOT / "tools" / "tidy_scope.cpp"
JOBS = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0)))

Command = list[str | Path]


def output_of(command: Command) -> str:
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}lint: {command[0]} failed")
    return done.stdout


def passes(command: Command, files: list[Path]) -> bool:
    if not files:
        return True
    done = subprocess.run([*command, *files], cwd=ROOT, capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout + done.stderr, end="", flush=True)
    return done.returncode == 0


def project_files() -> list[Path]:
    names = output_of(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"])
    return sorted({ROOT / name for name in names.split("\0") if (ROOT / name).is_file()})


def is_shell_script(file: Path) -> bool:
    return file.suffix == ".sh" or file.read_bytes().startswith(b"#!/usr/bin/env bash")


@functools.cache
def resolved(name: str) -> Path:
    return Path(name).resolve()


@functools.cache
def digest_of(file: Path) -> str:
    text = file.read_bytes().replace(bytes(ROOT), b"")
    return hashlib.sha256(text).hexdigest()


@functools.cache
def tool_digest() -> str:
    version = output_of(["clang++-16", "--version"])
    return hashlib.sha256((version + digest_of(SCOPE_SOURCE)).encode()).hexdigest()


def scope_flags() -> list[str]:
    headers = output_of(["llvm-config-16", "--includedir"]).strip()
    return ["clang++-16", "-std=c++17", "-fPIC", "-isystem", headers]


def scope_library() -> Path:
    library = CACHE / f"scope-{tool_digest()}.so"
    if not library.exists():
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            built = Path(folder) / library.name
            output_of([*scope_flags(), "-shared", SCOPE_SOURCE, "-o", built])
            built.rename(library)
    return library


def compile_commands() -> dict[Path, list[str]]:
    """Configures every optional part, in a folder of its own. Nothing is built there."""
    parts = ("WERROR", "BUILD_BENCHMARKS", "BUILD_FUZZERS", "BUILD_PYTHON")
    options = [*(f"-DCALF_{part}=ON" for part in parts), f"-DPython_EXECUTABLE={PYTHON}"]
    output_of(["cmake", "-B", BUILD, "-G", "Ninja", "-DCMAKE_CXX_COMPILER=clang++-16",
               "--no-warn-unused-cli", *options])
    commands = {SCOPE_SOURCE: [*scope_flags(), "-c", str(SCOPE_SOURCE)]}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        commands.setdefault(Path(entry["file"]), shlex.split(entry["command"]))
    return commands


def write_database(commands: dict[Path, list[str]]) -> Path:
    """Empty files stand in for moc's output, which is not ours to lint."""
    folder = BUILD / "tidy"
    folder.mkdir(exist_ok=True)
    entries = []
    for source, arguments in commands.items():
        for generated in re.findall(r'#include "(\w+\.moc|moc_\w+\.cpp)"', source.read_text()):
            (folder / generated).touch()
            arguments = [*arguments, "-iquote", str(folder), "-Wno-undefined-internal"]
        entries.append({"directory": str(BUILD), "file": str(source), "arguments": arguments})
    (folder / "compile_commands.json").write_text(json.dumps(entries))
    return folder


def included_files(database: Path) -> dict[Path, set[Path]]:
    scan = output_of(["clang-scan-deps-16", "-format=experimental-full", f"-j={JOBS}",
                      f"-compilation-database={database}/compile_commands.json"])
    return {Path(command["input-file"]): set(map(resolved, command["file-deps"]))
            for unit in json.loads(scan)["translation-units"] for command in unit["commands"]}


def pass_marker(source: Path, arguments: list[str], included: set[Path]) -> Path:
    """The cache file that stands for all that decides clang-tidy's verdict on a source."""
    settings = [folder / ".clang-tidy" for folder in source.parents if folder.is_relative_to(ROOT)]
    files = [*included, *filter(Path.exists, settings)]
    inputs = [tool_digest(), *(argument.replace(str(ROOT), "") for argument in arguments),
              *sorted(map(digest_of, files))]
    return CACHE / hashlib.sha256("\0".join(inputs).encode()).hexdigest()


def tidy(chosen: list[Path], everything: list[Path]) -> bool:
    if not chosen:
        return True
    CACHE.mkdir(parents=True, exist_ok=True)
    known = compile_commands()
    unbuilt = [file for file in chosen if file.suffix == ".cpp" and file not in known]
    for file in unbuilt:
        print(f"lint: no target compiles {file}, or a library that it needs is not installed")

    with_headers = any(file.suffix == ".hpp" for file in chosen)
    commands = {file: known[file] for file in (everything if with_headers else chosen)
                if file in known}
    database = write_database(commands)
    included = included_files(database) if commands else {}
    sources = {file for file in chosen if file in commands}
    for header in (file for file in chosen if file.suffix == ".hpp"):
        users = [source for source in commands if header in included[source]]
        if users and sources.isdisjoint(users):
            sources.add(min(users, key=lambda source: len(included[source])))

    markers = {file: pass_marker(file, commands[file], included[file]) for file in sorted(sources)}
    stale = [source for source, marker in markers.items() if not marker.exists()]
    print(f"lint: clang-tidy on {len(stale)} of {len(sources)} sources", flush=True)
    command: Command = ["clang-tidy-16", "--quiet", "--load", scope_library(), "-p", database]

    def check(source: Path) -> bool:
        passed = passes(command, [source])
        if passed:
            markers[source].touch()
        return passed

    with ThreadPoolExecutor(JOBS) as pool:
        return all(list(pool.map(check, stale))) and not unbuilt


def main(arguments: list[str]) -> int:
    everything = project_files()
    places = [Path(argument).resolve() for argument in arguments] or [ROOT]
    for place in places:
        if not any(file.is_relative_to(place) for file in everything):
            sys.exit(f"lint: {place} is not in the project\n{__doc__}")
    files = [file for file in everything if any(map(file.is_relative_to, places))]
    cpp = [file for file in files if file.suffix in (".cpp", ".hpp")]
    python = [file for file in files if file.suffix in (".py", ".pyi")]
    typed = [file for file in python if not file.is_relative_to(ROOT / "tests")]
    mypy: Command = [PYTHON, "-m", "mypy", "--cache-dir", CACHE / "mypy"]

    results = {
        "clang-format": passes(["clang-format-16", "--dry-run", "--Werror"], cpp),
        "shellcheck": passes(["shellcheck", "--external-sources", "--source-path=SCRIPTDIR"],
                             list(filter(is_shell_script, files))),
        "flake8": passes(["flake8"], python),
        "mypy": passes([*mypy, "--strict"], typed),
        "mypy on tests": passes([*mypy, "--ignore-missing-imports", "--no-site-packages"],
                                [file for file in python if file not in typed]),
        "clang-tidy": tidy(cpp, everything),
    }
    failed = [tool for tool, passed in results.items() if not passed]
    print(f"lint: failed: {', '.join(failed)}" if failed else "lint: clean")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
