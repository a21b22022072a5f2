"""For pip: the compiled kernels. All else is in pyproject.toml. colcon uses CMakeLists.txt."""

from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

KERNELS = Path("tfot_ros/core/kernels")

compiled = Pybind11Extension(
    "tfot_ros._kernels",
    [str(KERNELS / "module.cpp")],
    depends=sorted(map(str, KERNELS.glob("*.hpp"))),
    cxx_std=17,
    extra_compile_args=["-O3", "-DNDEBUG", "-Wall", "-Wextra"],
    optional=True,  # with no compiler, their NumPy twins run
)
setup(ext_modules=[compiled])
