# Names every missing library at once, with the command that installs it. Under pip, this message is all that a user has.
function(entrain_check_dependencies)
  # A header, and the Debian package that has it.
  set(needed
      CLI/CLI.hpp:libcli11-dev
      bzlib.h:libbz2-dev
      expat.h:libexpat1-dev
      fast_float/fast_float.h:libfast-float-dev
      fmt/format.h:libfmt-dev
      hwy/highway.h:libhwy-dev
      isa-l/igzip_lib.h:libisal-dev
      lzma.h:liblzma-dev
      microhttpd.h:libmicrohttpd-dev
      nlohmann/json.hpp:nlohmann-json3-dev
      sqlite3.h:libsqlite3-dev
      xxhash.h:libxxhash-dev
      zip.h:libzip-dev
      zlib.h:zlib1g-dev
      zstd.h:libzstd-dev)
  foreach(pair IN LISTS needed)
    string(REPLACE ":" ";" pair ${pair})
    list(POP_FRONT pair header package)
    unset(folder)
    find_path(folder ${header} NO_CACHE)
    if(NOT folder)
      string(APPEND headers " ${header}")
      string(APPEND packages " ${package}")
    endif()
  endforeach()
  if(packages)
    message(FATAL_ERROR "Entrain needs libraries that are not installed. On Debian or Ubuntu, run as root:\n"
                        "  apt-get install${packages}\n"
                        "Without root, use the conda environment of environment.yml.\n"
                        "Elsewhere, install the development packages that have these headers:${headers}")
  endif()
endfunction()

# The libraries of an active conda environment go with its compiler, and with no other.
if(DEFINED ENV{CONDA_PREFIX})
  string(FIND "${CMAKE_CXX_COMPILER}" "$ENV{CONDA_PREFIX}/" conda_compiler_at)
  if(conda_compiler_at EQUAL 0)
    list(APPEND CMAKE_PREFIX_PATH $ENV{CONDA_PREFIX})
  endif()
endif()
entrain_check_dependencies()
