# A machine can hold several GNU Radios and several pybind11s. These pick the ones that belong together.

# Sets `result` to the folder of the package `gnuradio` that this Python imports, or to nothing.
# find_package() then sees that GNU Radio first, and the libraries beside it. Only a
# CMAKE_PREFIX_PATH of the user's own comes earlier.
function(find_gnuradio_of python result)
    # A folder that is merely called gnuradio has no origin. The package isn't imported, so that a
    # broken one still counts.
    set(code "import importlib.util as u; print(u.find_spec('gnuradio').origin or '', end='')")
    # pip hides the installed packages from a build through PYTHONPATH, which -E ignores.
    foreach(flag "" -E)
        execute_process(COMMAND ${python} ${flag} -c "${code}" OUTPUT_VARIABLE origin ERROR_QUIET)
        if(origin)
            break()
        endif()
    endforeach()
    get_filename_component(package "${origin}" DIRECTORY)
    if(package MATCHES "^(.+)/lib(64)?/python3")
        set(ENV{CMAKE_PREFIX_PATH} "$ENV{CMAKE_PREFIX_PATH}:${CMAKE_MATCH_1}")
    endif()
    set(${result} "${package}" PARENT_SCOPE)
endfunction()

# A macro, since the whole project needs the variables that these packages set.
macro(find_gnuradio_and_its_pybind11)
    # GNU Radio must come first: its CMake breaks if Python has been found already.
    find_package(Gnuradio 3.10)
    if(NOT Gnuradio_FOUND)
        message(FATAL_ERROR "The blocks need GNU Radio 3.10's headers and CMake files: `apt "
                            "install gnuradio-dev`, or name their prefix in CMAKE_PREFIX_PATH. "
                            "For the core without the blocks, give pip "
                            "`--config-settings cmake.define.SCMA_BLOCKS=OFF`.")
    endif()
    get_gnuradio_prefix(gnuradio_prefix)
    if(EXISTS ${gnuradio_prefix}/conda-meta)
        # conda's compiler doesn't see the system's headers, so the system's libraries are no use.
        list(APPEND CMAKE_FIND_ROOT_PATH ${gnuradio_prefix})
        set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
    endif()
    # pip fetches a pybind11 for the core's sake. GNU Radio was more likely built with the one beside
    # it, or else with the system's.
    find_package(pybind11 CONFIG QUIET PATHS ${gnuradio_prefix} NO_DEFAULT_PATH)
    if(NOT pybind11_FOUND)
        find_package(pybind11 CONFIG QUIET NO_PACKAGE_ROOT_PATH NO_CMAKE_PATH)
    endif()
    if(NOT pybind11_FOUND)
        find_package(pybind11 CONFIG REQUIRED)
    endif()
endmacro()

# The folder that GNU Radio is installed under, such as /usr or a conda environment.
function(get_gnuradio_prefix result)
    get_target_property(includes gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
    list(GET includes 0 include)
    get_filename_component(prefix "${include}" DIRECTORY)
    set(${result} "${prefix}" PARENT_SCOPE)
endfunction()

# pybind11 modules share their classes only if they name their registry alike, and our blocks derive
# from GNU Radio's. The name is a version and a tag: "v4_gcc_libstdcpp_cxxabi1017" on Debian 12,
# a bare "v11" on conda-forge. This reads it from GNU Radio's own module, checks the version, and
# gives the targets the same tag.
function(share_gnuradio_classes)
    get_gnuradio_prefix(prefix)
    file(GLOB modules "${prefix}/lib*/python3*/*-packages/gnuradio/gr/gr_python*.so")
    set(pattern "__pybind11_internals_v([0-9]+)([A-Za-z0-9_]*)__")
    if(modules)
        list(GET modules 0 module)
        file(STRINGS "${module}" name REGEX "${pattern}" LIMIT_COUNT 1)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${module}")
    endif()
    if(NOT name MATCHES "${pattern}")
        message(WARNING "GNU Radio's Python module isn't under ${prefix}, so its pybind11 is "
                        "unknown. After installing, check with `scma doctor`.")
        return()
    endif()
    set(version ${CMAKE_MATCH_1})
    set(tag "${CMAKE_MATCH_2}")

    # Each pybind11 works out its version in its own way, so ask the compiler.
    set(probe "${CMAKE_CURRENT_BINARY_DIR}/pybind11_probe.cc")
    file(WRITE "${probe}" "#include <pybind11/pytypes.h>\n#include <pybind11/detail/internals.h>\n"
                          "registry_version PYBIND11_INTERNALS_VERSION\n")
    list(TRANSFORM pybind11_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -E -P ${includes} "${probe}"
                    OUTPUT_VARIABLE expanded ERROR_QUIET)
    if(expanded MATCHES "registry_version ([0-9]+)" AND NOT CMAKE_MATCH_1 EQUAL version)
        message(FATAL_ERROR "pybind11 ${pybind11_VERSION}, in ${pybind11_DIR}, isn't the one that "
                            "GNU Radio was built with: its internals are version ${CMAKE_MATCH_1}, "
                            "and GNU Radio's are ${version}. Install pybind11 from where GNU Radio "
                            "came: `apt install pybind11-dev` or `conda install pybind11`.")
    endif()
    foreach(target IN LISTS ARGN)
        target_compile_definitions(${target} PRIVATE PYBIND11_COMPILER_TYPE="${tag}"
                                                     PYBIND11_STDLIB="" PYBIND11_BUILD_ABI="")
    endforeach()
endfunction()
