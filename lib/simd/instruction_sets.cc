// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/instruction_sets.h>
#include <hwy/highway.h>

#include <algorithm>

namespace gr::scma {
namespace {

// Read once, since after an override Highway reports the override.
const std::vector<int64_t>& targets()
{
    static const std::vector<int64_t> found = hwy::SupportedAndGeneratedTargets();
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
    hwy::SetSupportedTargetsForTest(*match);
}

} // namespace gr::scma
