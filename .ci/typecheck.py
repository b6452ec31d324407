"""Run mypy on the source as it is installed.

mypy does not follow setuptools' package-dir mapping, so this copies the folders into one package
first. It then checks that a planted error is caught, so that a pass means something.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLANTED = "from .grid import Grid\n\nsize: str = Grid.from_corridors([]).size\n"


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "pmuplace")
        caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "pmuplace", package, ignore=caches)
        for folder in ("core", "dashboard", "assets", "cases"):
            shutil.copytree(ROOT / folder, package / folder, ignore=caches)
        scripts = [
            shutil.copy(path, scratch) for path in (ROOT / "app.py", ROOT / "docs/pictures.py")
        ]
        shutil.copytree(ROOT / "benchmarks", Path(scratch, "benchmarks"), ignore=caches)
        (package / "core" / "planted.py").write_text(PLANTED)
        command = [sys.executable, "-m", "mypy", "--no-error-summary", "pmuplace", "benchmarks"]
        command += scripts
        command += ["--config-file", str(ROOT / "pyproject.toml")]
        command += ["--cache-dir", str(ROOT / ".mypy_cache")]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False)
    lines = (done.stdout + done.stderr).splitlines()
    faults = [line for line in lines if "planted.py" not in line]
    if len(faults) == len(lines):
        faults.append("mypy missed the planted error.")
    print("\n".join(faults) or "mypy: no faults, and the planted one was caught")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
