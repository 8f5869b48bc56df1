#pragma once

#include <pybind11/pybind11.h>

#include <vector>

namespace gr::umts {

//! A static one adds its file's bindings to the module, after those that module.cc names.
struct binding {
    using function = void (*)(pybind11::module&);

    explicit binding(function bind) { all().push_back(bind); }

    static std::vector<function>& all()
    {
        static std::vector<function> functions;
        return functions;
    }
};

} // namespace gr::umts
