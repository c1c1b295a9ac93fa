"""Compile the Cython kernels. The project's metadata is in pyproject.toml.

Switches, as environment variables:
    CYIBM_OPENMP=0        build without threads
    CYIBM_BOUNDSCHECK=1   check every memoryview index
    CYIBM_SANITIZE=1      that, with the address and undefined-behaviour sanitizers; see .ci/checked
"""

import os
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("cyibm/kernels")
SHARED = "cyibm.kernels.core._memoryviews"  # Cython writes it, once for all the modules
SANITIZE = os.environ.get("CYIBM_SANITIZE") == "1"
BOUNDSCHECK = SANITIZE or os.environ.get("CYIBM_BOUNDSCHECK") == "1"

# The two -fno flags let loops with sqrt and selects vectorise; unlike -ffast-math they
# change no result.
OPTIMISE = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
# GCC only: interleave the long chains of the WENO weights, for a tenth more speed.
SCHEDULE = ["-fschedule-insns", "-fsched-pressure"]
# Outside the flow kernel nothing is fused, so that mirror images round alike on every processor.
UNFUSED = ["-ffp-contract=off"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O1", "-g1", "-w"]
AVX2 = ["-mavx2", "-mfma"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512dq", "-mavx512vl", "-mavx512bw"]
# Each optional build of the flow kernel: the macro that shows it, GCC's flags, and MSVC's.
INSTRUCTION_SETS = {
    "sweep_avx2": ("__AVX2__", AVX2, ["/arch:AVX2"]),
    "sweep_avx512": ("__AVX512BW__", AVX512, []),
}


class BuildKernels(build_ext):
    """Add the flags that this compiler understands, and build on all cores."""

    def build_extensions(self) -> None:
        msvc = self.compiler.compiler_type == "msvc"
        openmp = ["/openmp"] if msvc else ["-fopenmp"]
        if os.environ.get("CYIBM_OPENMP") == "0" or not self.accepts(openmp, "#include <omp.h>"):
            openmp = []
        schedule = SCHEDULE if not msvc and self.accepts([*SCHEDULE, "-Werror"]) else []
        unfused = [] if msvc else UNFUSED
        self.extensions[:] = [each for each in self.extensions if self.can_target(each, msvc)]
        for extension in self.extensions:
            extension.extra_compile_args += openmp if msvc else OPTIMISE + openmp
            extension.extra_compile_args += schedule if "sweep" in extension.name else unfused
            extension.extra_link_args += [] if msvc else openmp
            if SANITIZE:
                extension.extra_compile_args += SANITIZERS
                extension.extra_link_args += SANITIZERS
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def can_target(self, extension: Extension, msvc: bool) -> bool:
        """Add its instruction set's flags. They fail on ARM, and in a universal build for Macs."""
        if not (wanted := INSTRUCTION_SETS.get(extension.name.rpartition(".")[2])):
            return True
        if SANITIZE:  # the same source as the baseline's
            return False
        macro, flags = wanted[0], wanted[2 if msvc else 1]
        extension.extra_compile_args += flags
        return self.accepts(flags, f"#ifndef {macro}\n#error\n#endif")

    def accepts(self, flags: list[str], preamble: str = "") -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(f"{preamble}\nint main(void) {{ return 0; }}\n")
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=flags)
            except (CompileError, LinkError):
                return False
        return True


extensions = [
    Extension(".".join(source.with_suffix("").parts), [source.as_posix()])
    # The flow kernel takes the longest, so it starts first.
    for source in sorted(KERNELS.rglob("*.pyx"), key=lambda path: ("sweep" not in path.name, path))
]
extensions.append(Extension(SHARED, [f"{SHARED.replace('.', '/')}.c"]))

setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        extensions,
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,  # it needs fork
        build_dir="build/checked" if BOUNDSCHECK else "build/cython",
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": BOUNDSCHECK,
            "initializedcheck": BOUNDSCHECK,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
)
