file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE umts-blocks)
match_pybind_abi(_native)
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
# Nothing hot is in the bindings, and they compile in half the time.
target_compile_options(_native PRIVATE $<$<CONFIG:Release>:-O1>)

if(UMTS_IN_PLACE)
    set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endif()

install(TARGETS _native LIBRARY DESTINATION ${GR_PYTHON_DIR}/gnuradio/umts)
install(DIRECTORY ./ DESTINATION ${GR_PYTHON_DIR}/gnuradio/umts
    PATTERN bindings EXCLUDE
    PATTERN __pycache__ EXCLUDE
    PATTERN CMakeLists.txt EXCLUDE
    PATTERN *.so EXCLUDE
)

# pip makes the command from pyproject.toml.
if(NOT SKBUILD)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/gr-umts.in ${PROJECT_BINARY_DIR}/gr-umts @ONLY)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/gr-umts DESTINATION bin)
endif()
