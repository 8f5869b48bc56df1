#include "soft_bits.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/soft_bits.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int peak_exponent = 60;
constexpr float certain = 0x1p90f;
constexpr float negligible = 0x1p-90f;

// `count` is a whole number of vectors here and in rescale().
template <class D>
float finite_peak(D d, const float* soft, size_t count)
{
    auto peak = hn::Zero(d);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto value = hn::LoadU(d, soft + i);
        peak = hn::Max(peak, hn::IfThenElseZero(hn::IsFinite(value), hn::Abs(value)));
    }
    return hn::GetLane(hn::MaxOfLanes(d, peak));
}

template <class D>
void rescale(D d, const float* soft, size_t count, float gain, float* scaled)
{
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        auto value = hn::Mul(hn::LoadU(d, soft + i), hn::Set(d, gain));
        // NaN fails the comparison too.
        value = hn::IfThenElseZero(hn::Gt(hn::Abs(value), hn::Set(d, negligible)), value);
        value = hn::Min(hn::Max(value, hn::Set(d, -certain)), hn::Set(d, certain));
        hn::StoreU(value, d, scaled + i);
    }
}

void condition_block(const float* soft, size_t count, float* conditioned)
{
    const hn::ScalableTag<float> wide;
    const hn::CappedTag<float, 1> single;
    const size_t rest = count % hn::Lanes(wide);
    const size_t whole = count - rest;

    int exponent = 0;
    std::frexp(std::max(finite_peak(wide, soft, whole), finite_peak(single, soft + whole, rest)),
               &exponent);
    const float gain = std::ldexp(1.0f, std::min(peak_exponent - exponent, 127));
    rescale(wide, soft, whole, gain, conditioned);
    rescale(single, soft + whole, rest, gain, conditioned + whole);
}

} // namespace
} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::umts {

HWY_EXPORT(condition_block);

void condition_soft_bits(const float* soft, std::size_t count, float* conditioned)
{
    HWY_DYNAMIC_DISPATCH(condition_block)(soft, count, conditioned);
}

} // namespace gr::umts
#endif
