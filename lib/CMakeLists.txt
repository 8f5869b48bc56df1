# The kernels have no GNU Radio in them; the blocks are thin shells around them.
add_library(umts-kernels STATIC
    kernels/block_feed.cc
    kernels/coder.cc
    kernels/engine.cc
    kernels/index_map.cc
    kernels/plan.cc
    kernels/pulse_shaper.cc
    kernels/scheduler.cc
    kernels/spreader.cc
)
target_include_directories(umts-kernels PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
target_link_libraries(umts-kernels PUBLIC PkgConfig::HWY)

add_library(umts-blocks STATIC
    faults.cc
    fused_source.cc
    live_source.cc
    packet_block.cc
    packet_printer.cc
    queued_block.cc
    shaping_block.cc
    spreading_block.cc
    stage_block.cc
    tags.cc
    transport_source.cc
)
target_link_libraries(umts-blocks PUBLIC umts-kernels gnuradio::gnuradio-runtime)
# GNU Radio's headers take far longer to compile than the blocks do.
set_target_properties(umts-blocks PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
