// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/instruction_sets.h>
#include <hwy/highway.h>

#include <algorithm>

namespace gr::scma {
namespace {

#if HWY_TARGETS == HWY_STATIC_TARGET
// With one target, as on Arm, the kernels never ask what the processor has. Nor may we:
// Highway 1.0.3 denies NEON to a processor without AES, which no kernel uses.
std::vector<int64_t> supported_targets() { return { HWY_STATIC_TARGET }; }
void choose_target(int64_t) {}
#else
std::vector<int64_t> supported_targets() { return hwy::SupportedAndGeneratedTargets(); }
void choose_target(int64_t target) { hwy::SetSupportedTargetsForTest(target); }
#endif

// Read once, since after an override Highway reports the override.
const std::vector<int64_t>& targets()
{
    static const std::vector<int64_t> found = supported_targets();
    return found;
}

} // namespace

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (int64_t target : targets())
        names.push_back(hwy::TargetName(target));
    return names;
}

void use_instruction_set(const std::string& name)
{
    const auto match = std::find_if(targets().begin(), targets().end(), [&](auto target) {
        return name == hwy::TargetName(target);
    });
    require(match != targets().end(), "this processor has no instruction set ", name);
    choose_target(*match);
}

} // namespace gr::scma
