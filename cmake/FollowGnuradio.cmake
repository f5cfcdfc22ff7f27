# A machine can hold several GNU Radios and several pybind11s. These pick the ones that belong together.

# Lets find_package() see first the GNU Radio that this Python imports, and the libraries beside it.
# Only a CMAKE_PREFIX_PATH of the user's own comes earlier.
function(prefer_gnuradio_of python)
    set(code "import importlib.util as u; print(*u.find_spec('gnuradio').submodule_search_locations)")
    # pip hides the installed packages from a build through PYTHONPATH, which -E ignores.
    foreach(flag "" -E)
        execute_process(COMMAND ${python} ${flag} -c "${code}" OUTPUT_VARIABLE package ERROR_QUIET)
        if(package MATCHES "^(.+)/lib(64)?/python3")
            set(ENV{CMAKE_PREFIX_PATH} "$ENV{CMAKE_PREFIX_PATH}:${CMAKE_MATCH_1}")
            return()
        endif()
    endforeach()
endfunction()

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
# gives the target the same tag.
function(share_gnuradio_classes target)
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
    target_compile_definitions(${target} PRIVATE PYBIND11_COMPILER_TYPE="${tag}" PYBIND11_STDLIB=""
                                                 PYBIND11_BUILD_ABI="")
endfunction()
