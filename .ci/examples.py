"""Runs the examples of the docs: examples.py PAGE...

Each page starts in a new folder, with links to the checkout's config/ and resources/ and with the
Python that runs this script. Blocks fenced as `python` share one namespace, those fenced as `sh ci`
go to bash, and one fenced as `yaml NAME.yaml` is saved under that name. Others are left alone.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_page(page: Path) -> int:
    text, namespace, count = page.read_text(encoding="utf-8"), {"__name__": "__main__"}, 0
    for block in BLOCK.finditer(text):
        fence, code = block[1].split(), block[2]
        if fence == ["python"]:
            padding = "\n" * text.count("\n", 0, block.start(2))  # So that errors give the line.
            exec(compile(padding + code, page, "exec"), namespace)
        elif fence == ["sh", "ci"]:
            subprocess.run(["bash", "-euo", "pipefail", "-c", code], check=True)
        elif len(fence) == 2 and fence[0] == "yaml":
            Path(fence[1]).write_text(code, encoding="utf-8")
        else:
            continue
        count += 1
    return count


if __name__ == "__main__":
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    total = 0
    for page in [Path(name).resolve() for name in sys.argv[1:]]:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            for name in ("config", "resources"):
                Path(name).symlink_to(ROOT / name)
            count = run_page(page)
        print(f"{page.name}: {count} examples ran", flush=True)
        total += count
    sys.exit(0 if total else "No example was found.")
