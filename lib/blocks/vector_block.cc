// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/scma/vector_block.h>

#include <algorithm>

namespace gr::scma {
namespace {

bool is_same(const tag_t& a, const tag_t& b)
{
    return a.offset == b.offset && a.key == b.key && a.value == b.value &&
           a.srcid == b.srcid;
}

} // namespace

vector_block::vector_block(const std::string& name,
                           const std::vector<size_t>& inputs,
                           const std::vector<size_t>& outputs,
                           int optional_outputs)
    : sync_block(name, signature(inputs), signature(outputs, optional_outputs))
{
    set_tag_propagation_policy(TPP_CUSTOM);
    for (size_t port = 0; port < outputs.size(); port++)
        set_min_output_buffer(port, buffer_items(outputs[port]));
}

void vector_block::forward_tags(int items)
{
    const auto by_offset = [](const tag_t& a, const tag_t& b) {
        return a.offset < b.offset;
    };
    std::vector<tag_t> merged, arrived;
    for (int port = 0; port < detail()->ninputs(); port++) {
        get_tags_in_window(arrived, port, 0, items);
        const size_t known = merged.size();
        for (const tag_t& tag : arrived) {
            const auto [first, last] =
                std::equal_range(merged.begin(), merged.begin() + known, tag, by_offset);
            if (std::none_of(first, last, [&](auto& seen) { return is_same(seen, tag); }))
                merged.push_back(tag);
        }
        std::stable_sort(merged.begin(), merged.end(), by_offset);
    }
    for (int port = 0; port < detail()->noutputs(); port++)
        for (const tag_t& tag : merged)
            add_item_tag(port, tag);
}

} // namespace gr::scma
