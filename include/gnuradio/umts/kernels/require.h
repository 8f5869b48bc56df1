#pragma once

#include <stdexcept>

namespace gr::umts {

//! Checks a table or size once, where it is handed over, so that hot loops need not.
inline void require(bool condition, const char* cause)
{
    if (!condition)
        throw std::invalid_argument(cause);
}

} // namespace gr::umts
