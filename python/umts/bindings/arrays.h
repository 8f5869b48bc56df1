#pragma once

#include <pybind11/numpy.h>

#include <vector>

namespace gr::umts {

template <typename T>
using array = pybind11::array_t<T, pybind11::array::c_style | pybind11::array::forcecast>;

template <typename T>
std::vector<T> to_vector(const array<T>& values)
{
    return { values.data(), values.data() + values.size() };
}

} // namespace gr::umts
