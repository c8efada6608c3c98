# For conda-forge's LAMMPS with Open MPI. That comes without its C++ headers, so first put those of
# the wheel into build/headers, as doc/install.md says.
package:
  name: lammps-electrode
  version: 0.1.0

source:
  - path: ../..
  - path: ../../build/headers/lammps
    target_directory: headers
    use_gitignore: false

build:
  number: 0
  script:
    - cmake -S . -B build/conda -G Ninja ${CMAKE_ARGS} -D LAMMPS_PREFIX=headers -D BUILD_MPI=on
    - cmake --build build/conda --target install -j ${CPU_COUNT}
    - mkdir -p $PREFIX/etc/conda/env_vars.d
    - |
      echo "{\"LAMMPS_PLUGIN_PATH\": \"$PREFIX/lib/lammps/plugins\"}" \
        > $PREFIX/etc/conda/env_vars.d/lammps-electrode.json

requirements:
  build:
    - gcc_linux-64
    - gxx_linux-64
    - cmake >=3.20
    - ninja
  host:
    - fftw
    - openblas
    - openmpi
  run:
    - lammps ==2025.07.22 *openmpi*
    - libgomp
    - libopenblas

tests:
  - files:
      source:
        - examples/plates/in.plates
    script:
      - lmp -in examples/plates/in.plates
      - "grep '^lammps-electrode .*: electrode/conp' log.lammps"

about:
  summary: Constant-potential molecular dynamics for LAMMPS, as a runtime plugin
  license: GPL-2.0-only
  license_file: LICENSE
