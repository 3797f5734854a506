"""Compiles the kernel: every module that has a .pxd file beside it. Records the commit.

LPGTD_CHECKED=1 turns bounds checks on. CFLAGS can add machine-specific flags.
"""

import os
import platform
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

CHECKED = os.environ.get("LPGTD_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/release"
# Cython's memoryview support, built once instead of once per module.
SUPPORT = "lpgtd._cython_support"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy; C types come from the .pxd files
    "infer_types": True,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}


def compiler_flags() -> list[str]:
    if sys.platform == "win32":
        return []
    # Contraction would make results differ between processors.
    flags = ["-O1" if CHECKED else "-O3", "-g0", "-ffp-contract=off"]
    if platform.machine() in ("x86_64", "AMD64"):
        flags.append("-mpopcnt")  # part of x86-64-v2, which NumPy requires too
    return flags


def extensions() -> list[Extension]:
    sources = [pxd.with_suffix(".py") for pxd in sorted(Path("lpgtd").rglob("*.pxd"))]
    modules = [
        Extension(
            ".".join(py.with_suffix("").parts), [str(py)], extra_compile_args=compiler_flags()
        )
        for py in sources
        if py.exists()
    ]
    support = SUPPORT.replace(".", "/") + ".c"
    return [*modules, Extension(SUPPORT, [support], extra_compile_args=compiler_flags())]


def forget_outdated_translations() -> None:
    """Cython notices changes to a module's sources, but not to the options in this file."""
    for translation in Path(BUILD, "c").rglob("*.c"):
        if translation.stat().st_mtime < Path("setup.py").stat().st_mtime:
            translation.unlink()


class BuildKernel(build_ext):
    """Translates to C only for a real build, not whenever pip asks for metadata or an sdist."""

    def run(self) -> None:
        forget_outdated_translations()
        translated = cythonize(
            self.extensions,
            build_dir=f"{BUILD}/c",
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SUPPORT,
            nthreads=os.cpu_count(),
        )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            vars(extension).update(vars(by_name[extension.name]))
        self.parallel = os.cpu_count()  # an editable install ignores this as an option
        super().run()


def stamp_commit(tree: str) -> None:
    """Writes the commit into a copy of the sources, which has no repository to ask."""
    stamp = Path(tree, "lpgtd", "commit.txt")
    stamp.unlink(missing_ok=True)  # it may be a hard link to the original
    stamp.write_text(runpy.run_path(str(Path("lpgtd/version.py").resolve()))["commit"]() + "\n")


class BuildStamped(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            stamp_commit(self.build_lib)


class SdistStamped(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        stamp_commit(base_dir)


if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildKernel, "build_py": BuildStamped, "sdist": SdistStamped},
        options={"build": {"build_base": BUILD}},
    )
