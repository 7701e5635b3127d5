"""Compile every .pyx module of the package. The rest of the build is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}
# Nothing that ties a wheel to one processor or loosens floating point.
FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-g0"]
if "-fsanitize" in os.environ.get("CFLAGS", ""):
    FLAGS = []

extensions = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        include_dirs=[path.parent.as_posix(), "hedom_cy/_core"],
        extra_compile_args=FLAGS,
    )
    for path in sorted(Path("hedom_cy").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(extensions, compiler_directives=DIRECTIVES, build_dir="build/cython"),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
