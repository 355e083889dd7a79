"""Builds the Cython kernels. Everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# LJNET_CHECKED=1 builds the kernels with bounds checks, for the sanitiser run.
CHECKED = os.environ.get("LJNET_CHECKED") == "1"
# No -ffast-math and no -march: the kernels rely on IEEE arithmetic and run on any processor.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno", "-fopenmp-simd"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
}


def extension(source: Path) -> Extension:
    """One extension module for one .pyx file, with the C headers beside it."""
    return Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent)],
        depends=[str(header) for header in sorted(source.parent.glob("*.h"))],
        extra_compile_args=FLAGS,
    )


if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            [extension(source) for source in sorted(Path("src").rglob("*.pyx"))],
            build_dir="build/checked" if CHECKED else "build/cython",
            include_path=["src"],
            compiler_directives=DIRECTIVES,
        )
    )
