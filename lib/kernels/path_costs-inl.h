// Arithmetic on the decoders' path costs, compiled once for each Highway target.
//
// A path's cost is the sum of the magnitudes of the soft bits that it contradicts. The best
// path's cost thus stays small, and weak soft bits still count beside very strong ones.
// Costs are never negative, so they sort like their bit patterns; comparing them as
// integers leaves the floating-point units to the sums.
#if defined(UMTS_PATH_COSTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UMTS_PATH_COSTS_INL_H
#undef UMTS_PATH_COSTS_INL_H
#else
#define UMTS_PATH_COSTS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class V>
HWY_INLINE auto bit_pattern(V value)
{
    return hn::BitCast(hn::RebindToSigned<hn::DFromV<V>>(), value);
}

// The cost of taking `bit` where `soft` was received.
template <class V>
HWY_INLINE V cost_of(size_t bit, V soft)
{
    const hn::DFromV<V> d;
    return hn::BitCast(d,
                       hn::Max(bit_pattern(bit ? soft : hn::Neg(soft)), bit_pattern(hn::Zero(d))));
}

template <class V>
HWY_INLINE V cheaper(V a, V b)
{
    return hn::BitCast(hn::DFromV<V>(), hn::Min(bit_pattern(a), bit_pattern(b)));
}

} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
