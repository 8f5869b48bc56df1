#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>

namespace gr::umts {

//! A bounded store of plans. They are put in ahead of time; the planner is the slow fallback.
template <typename Key, typename Plan>
class plan_cache
{
public:
    using plan_ptr = std::shared_ptr<Plan>;
    using planner = std::function<plan_ptr(const Key&)>;
    static constexpr std::size_t capacity = 4096;

    explicit plan_cache(planner make) : d_make(std::move(make)) {}

    plan_ptr get(const Key& key)
    {
        {
            std::lock_guard lock(d_mutex);
            if (const auto found = d_plans.find(key); found != d_plans.end())
                return found->second;
        }
        // Unlocked, because the planner waits for Python, which may be calling get() itself.
        auto plan = d_make(key);
        std::lock_guard lock(d_mutex);
        if (d_plans.size() >= capacity)
            d_plans.clear();
        d_plans.emplace(key, plan);
        ++d_made;
        return plan;
    }

    //! How often the planner was called.
    std::size_t made() const
    {
        std::lock_guard lock(d_mutex);
        return d_made;
    }

private:
    planner d_make;
    mutable std::mutex d_mutex;
    std::map<Key, plan_ptr> d_plans;
    std::size_t d_made = 0;
};

} // namespace gr::umts
