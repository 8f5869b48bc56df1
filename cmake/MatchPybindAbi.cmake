# pybind11 shares types only among modules with the same ABI tag. conda-forge builds GNU Radio
# with an empty one, so that any of its compilers can add to it.
function(match_pybind_abi target)
    # -E, because pip hides the installed packages from a build through PYTHONPATH.
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -E -c "from gnuradio.gr import gr_python; print(gr_python.__file__)"
        OUTPUT_VARIABLE runtime_module OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET
    )
    if(runtime_module)
        file(STRINGS ${runtime_module} empty_tag REGEX "__pybind11_internals_v[0-9]+__")
    endif()
    if(empty_tag)
        target_compile_definitions(${target} PRIVATE
            PYBIND11_COMPILER_TYPE="" PYBIND11_STDLIB="" PYBIND11_BUILD_ABI=""
        )
    endif()
endfunction()
