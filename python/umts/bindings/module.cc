#include "registry.h"

namespace gr::umts {
void bind_blocks(pybind11::module& m);
void bind_engine(pybind11::module& m);
void bind_interpreter_thread(pybind11::module& m);
void bind_kernels(pybind11::module& m);
} // namespace gr::umts

PYBIND11_MODULE(_native, m)
{
    using namespace gr::umts;
    m.doc() = "The compiled part of gr-umts. It is not public API.";
    bind_interpreter_thread(m);
    bind_kernels(m);
    bind_engine(m);
    bind_blocks(m);
    for (const auto bind : binding::all())
        bind(m);
}
