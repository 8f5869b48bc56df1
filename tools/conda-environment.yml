# What a build against conda-forge's GNU Radio needs.
channels: [conda-forge]
dependencies:
  - gnuradio-core=3.10.12
  - gnuradio-grc=3.10.12
  - gnuradio-build-deps
  - libhwy
  - cxx-compiler
  - pip
