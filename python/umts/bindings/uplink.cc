#include "interpreter_thread.h"
#include "registry.h"

#include <gnuradio/umts/uplink_blocks.h>

namespace gr::umts {
namespace {

template <typename Block>
using block_class = py::class_<Block, gr::block, std::shared_ptr<Block>>;

void bind_uplink(py::module& m)
{
    block_class<frame_matching_block> matching(m, "FrameMatchingBlock");
    matching.def(py::init([](const std::string& name, int tti_frames, const py::object& planner) {
        return gnuradio::make_block_sptr<frame_matching_block>(
            name, tti_frames, python_planner<frame_matching_block::cache>(planner));
    }));
    bind_plan_cache<frame_matching_block::key>(matching);

    using branch = std::pair<std::shared_ptr<spreading_code>, int>;
    py::class_<branch_plan, std::shared_ptr<branch_plan>>(m, "BranchPlan")
        .def(py::init([](const std::vector<branch>& branches) {
            return branch_plan{ { branches.begin(), branches.end() } };
        }));
    block_class<uplink_spreading_block> spreading(m, "UplinkSpreadingBlock");
    spreading.def(py::init([](const std::string& channel, const std::vector<float>& amplitudes,
                              const py::object& planner) {
        return gnuradio::make_block_sptr<uplink_spreading_block>(
            channel, amplitudes, python_planner<uplink_spreading_block::cache>(planner));
    }));
    bind_plan_cache<uplink_spreading_block::key>(spreading);
}

const binding registered(bind_uplink);

} // namespace
} // namespace gr::umts
