# All that the build and the command need, with no root: conda env create -f environment.yml
name: entrain
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cmake>=3.22
  - gxx
  - ninja
  - bzip2
  - cli11
  - expat
  - fast_float
  - fmt
  - isa-l
  - libhwy
  - liblzma-devel
  - libmicrohttpd
  - libsqlite
  - libzip
  - nlohmann_json
  - xxhash
  - zlib
  - zstd
