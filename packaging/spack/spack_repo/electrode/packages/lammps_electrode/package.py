from pathlib import Path

from spack.package import EnvironmentModifications, depends_on, license, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class LammpsElectrode(CMakePackage):
    """Constant-potential molecular dynamics for LAMMPS, as a runtime plugin."""

    git = Path(__file__).resolve().parents[6].as_uri()

    license("GPL-2.0-only")
    version("main", branch="main")
    variant("mpi", default=True, description="For a LAMMPS with MPI")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.20:", type="build")
    depends_on("lammps@20230802: +lib +plugin", type=("build", "link", "run"))
    depends_on("lammps+mpi", when="+mpi")
    depends_on("lammps~mpi", when="~mpi")
    depends_on("mpi", when="+mpi")
    depends_on("fftw precision=double")
    depends_on("lapack")

    def cmake_args(self) -> list[str]:
        host = self.spec["lammps"]
        return [
            self.define("LAMMPS_PREFIX", host.prefix),
            self.define("LAMMPS_SIZES", host.variants["lammps_sizes"].value),
            self.define("LAPACK_LIBRARIES", self.spec["lapack"].libs.joined(";")),
            self.define_from_variant("BUILD_MPI", "mpi"),
        ]

    def setup_run_environment(self, env: EnvironmentModifications) -> None:
        env.prepend_path("LAMMPS_PLUGIN_PATH", self.prefix.lib.lammps.plugins)
