// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/sync_block.h>

namespace gr::scma {

/// A 1:1 block in which one stream item is one SCMA block.
class SCMA_API vector_block : public gr::sync_block
{
protected:
    /// \param inputs, outputs item sizes in bytes
    /// \param optional_outputs how many of the last outputs may stay unconnected
    vector_block(const std::string& name,
                 const std::vector<size_t>& inputs,
                 const std::vector<size_t>& outputs,
                 int optional_outputs = 0);

    /// Copies the tags on the next `items` items to every output. A tag that arrives on
    /// several inputs, as one from before the channel does, goes out once.
    void forward_tags(int items);
};

} // namespace gr::scma
