# The kernels have no GNU Radio in them; the blocks are thin shells around them.
file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
add_library(umts-kernels STATIC ${kernel_sources})
target_include_directories(umts-kernels PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
target_link_libraries(umts-kernels PUBLIC PkgConfig::HWY)

file(GLOB block_sources CONFIGURE_DEPENDS *.cc)
add_library(umts-blocks STATIC ${block_sources})
target_link_libraries(umts-blocks PUBLIC umts-kernels gnuradio::gnuradio-runtime)
# GNU Radio's headers take far longer to compile than the blocks do.
set_target_properties(umts-blocks PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
