// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/block_detail.h>
#include <gnuradio/scma/follower.h>

#include <algorithm>

namespace gr::scma {
namespace {

/// Those on the first input's next `items`, in order.
std::vector<tag_t> changes(gr::block& block, int items)
{
    std::vector<tag_t> tags;
    const uint64_t first = block.nitems_read(0);
    block.detail()->get_tags_in_range(tags, 0, first, first + items, block.unique_id());
    const auto is_other = [](const tag_t& tag) {
        return tag.key != codebook_key() && tag.key != point_key();
    };
    tags.erase(std::remove_if(tags.begin(), tags.end(), is_other), tags.end());
    return tags;
}

} // namespace

const pmt::pmt_t& codebook_key()
{
    static const pmt::pmt_t key = pmt::intern("scma_codebook");
    return key;
}

const pmt::pmt_t& point_key()
{
    static const pmt::pmt_t key = pmt::intern("scma_point");
    return key;
}

int follower::before_change(gr::block& block, int items)
{
    const std::vector<tag_t> tags = changes(block, items);
    return tags.empty() ? items : tags.front().offset - block.nitems_read(0);
}

int follower::apply_changes(gr::block& block, int items) const
{
    if (!d_handle)
        return items;
    for (const tag_t& tag : changes(block, items)) {
        if (tag.offset > block.nitems_read(0))
            return tag.offset - block.nitems_read(0);
        d_handle(tag);
    }
    return items;
}

} // namespace gr::scma
