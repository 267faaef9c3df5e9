# The command and the C++ library, for the CPU: rattler-build build -r packaging/conda -c conda-forge
package:
  name: entrain
  version: 0.2.0

source:
  path: ../..

build:
  number: 0
  script:
    - cmake -B build/conda -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_UNITY_BUILD=ON -DENTRAIN_CUDA=OFF -DENTRAIN_MPI=OFF
    - cmake --build build/conda -j "$CPU_COUNT"
    - cmake --install build/conda

requirements:
  build:
    - ${{ compiler('cxx') }}
    - cmake >=3.22
    - ninja
  host:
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
  run:
    - libmicrohttpd
  ignore_run_exports:
    from_package: [libhwy, xxhash] # only their headers are used

tests:
  - script:
      - entrain cluster "$PREFIX/share/doc/entrain/examples/karate.tsv" -m mcl --output-format clusters | wc -l | grep -x 2

about:
  summary: Graph clustering by flow and synchronisation
  license: Apache-2.0
  license_file: LICENSE
