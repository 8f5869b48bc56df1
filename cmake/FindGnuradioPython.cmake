# Sets PYTHON_EXECUTABLE to a Python that can import GNU Radio, which the first on PATH often cannot.
function(imports_gnuradio result candidate)
    execute_process(COMMAND ${candidate} -c "import gnuradio" RESULT_VARIABLE failed ERROR_QUIET)
    if(failed)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()

find_program(PYTHON_EXECUTABLE python3 VALIDATOR imports_gnuradio)
if(NOT PYTHON_EXECUTABLE)
    message(FATAL_ERROR "No python3 can import gnuradio. Install GNU Radio 3.10, or set PYTHON_EXECUTABLE.")
endif()
