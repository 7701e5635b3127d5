"""Compile every .pyx module of the package. The rest of the build is in pyproject.toml."""

import os
import sys
import sysconfig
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
# One wheel serves CPython 3.11 and all later ones. Free-threaded builds have no such interface.
IS_STABLE = not sysconfig.get_config_var("Py_GIL_DISABLED")

extensions = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        include_dirs=[path.parent.as_posix(), "hedom_cy/_core"],
        extra_compile_args=FLAGS,
        define_macros=[("Py_LIMITED_API", "0x030B0000")] * IS_STABLE,
        py_limited_api=IS_STABLE,
    )
    for path in sorted(Path("hedom_cy").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(extensions, compiler_directives=DIRECTIVES, build_dir="build/cython"),
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"} if IS_STABLE else {},
    },
)
