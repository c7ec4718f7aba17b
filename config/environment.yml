# The compiler and the libraries from conda-forge, for a build without root. Random123 is not among
# them: docs/guide/install.md says how to add it.
name: phason
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - make
  - pkg-config
  - openmpi >=5
  - petsc >=3.25 real_*
  - slepc >=3.25 real_*
  - hdf5 >=2 mpi_*
  - jansson
  - yaml
  - xxhash
  # For the tests.
  - cmocka
  - bats-core
  - jq
