"""Build the wheel from git's files, install it outside the checkout, and run a close from that copy."""

import csv
import math
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
import zipfile
from pathlib import Path

from lifecap.pipelines.code_version import code_hash

ROOT = Path(__file__).resolve().parent.parent
CLOSE = ROOT / "tests" / "closes" / "bahamas"
KERNEL = Path("valuation/kernel/blocks.py")


def run(*command: object, cwd: Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    words = list(map(str, command))
    return subprocess.run(words, cwd=cwd, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout


def built(scratch: Path) -> Path:
    """From a copy, since a stale build/ or egg-info in the checkout would hide a file that the wheel lacks."""
    files = run("git", "ls-files", "-z", cwd=ROOT).split("\0")[:-1]
    for name in files:
        (scratch / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, scratch / "tree" / name)
    run("uv", "build", "-q", "--wheel", "--python", sys.executable, "--out-dir", scratch, cwd=scratch / "tree")
    (wheel,) = scratch.glob("*.whl")

    folders = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["package-dir"]
    wanted = {
        package.replace(".", "/") + name.removeprefix(folder)
        for package, folder in folders.items()
        for name in files
        if name.startswith(f"{folder}/")
    }
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    if held != wanted:
        sys.exit(f"The wheel lacks {sorted(wanted - held)}, and has besides {sorted(held - wanted)}.")
    return wheel


def installed(wheel: Path, home: Path) -> Path:
    """It borrows our dependencies by a .pth file. Those of the folders so named, our editable hook too, are not run."""
    venv.create(home)
    programs = home / ("Scripts" if os.name == "nt" else "bin")
    run("uv", "pip", "install", "-q", "--no-deps", "--python", home, wheel, cwd=home)
    (package,) = home.glob("[Ll]ib/**/site-packages/lifecap")
    borrowed = [each for each in sys.path if each.endswith("site-packages")]
    (package.parent / "dependencies.pth").write_text("\n".join(borrowed), encoding="utf-8")

    # numba takes its cache for that of a file with the same size and time, which spares compiling the kernel again.
    kernel = ROOT / "src" / "lifecap" / KERNEL
    shutil.copystat(kernel, package / KERNEL)
    (cache := (package / KERNEL).with_name("__pycache__")).mkdir(exist_ok=True)
    for file in kernel.with_name("__pycache__").glob("*.nb[ic]"):
        shutil.copy(file, cache)
    return programs


def amounts(file: Path) -> dict[str, float]:
    with file.open(encoding="utf-8", newline="") as rows:
        return {row["line"]: float(row["amount"] or "nan") for row in csv.DictReader(rows)}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        programs = installed(built(scratch), scratch / "venv")
        asking = "from lifecap.pipelines import code_version as it; print(it.__file__, it.code_hash(), sep='\\n')"
        place, digest = run(programs / "python", "-c", asking, cwd=scratch).splitlines()
        if not Path(place).is_relative_to(scratch / "venv"):
            sys.exit(f"{place} was imported in place of the wheel's copy.")
        if digest != code_hash():
            sys.exit("The wheel's code hash is not the checkout's.")

        run(programs / "lifecap", "run", CLOSE, "--out", "results", cwd=scratch)
        (lines,) = map(amounts, scratch.glob("results/*/*/lines.csv"))
        for line, amount in amounts(CLOSE / "expected.csv").items():
            if not math.isclose(lines[line], amount, rel_tol=1e-6):
                sys.exit(f"The wheel gives {lines[line]} for {line}, and not {amount}.")
    print("The wheel is whole, and runs a close.")


if __name__ == "__main__":
    main()
