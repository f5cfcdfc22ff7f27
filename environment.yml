# What ./run needs, from conda-forge:
#     conda env create -f environment.yml && conda activate gr-scma
name: gr-scma
channels:
  - conda-forge
dependencies:
  - gnuradio>=3.10,<3.11
  - python>=3.11
  # Its later builds are for Qt 6. The solver takes them, and GNU Radio's Qt 5 plots then abort.
  - qwt=6.3.0=*_0
  # To build. The solver picks the pybind11 and the Boost that GNU Radio was built with.
  - cmake
  - cxx-compiler
  - gmp
  - libboost-devel
  - libhwy
  - ninja
  - pip
  - pkg-config
  - pybind11
  # To run.
  - cloudpickle
  - h5py
  - matplotlib-base
  - numba
  - numpy
  - pysoundfile
  - pyzmq
  - rich
  - scipy
  - threadpoolctl
