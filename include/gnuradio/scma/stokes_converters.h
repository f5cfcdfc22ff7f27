// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/polarization.h>
#include <gnuradio/scma/vector_block.h>

namespace gr::scma {

/// In: (resources, 3) floats. Out: (resources, 2) complex values.
class SCMA_API stokes_to_jones : public vector_block
{
public:
    using sptr = std::shared_ptr<stokes_to_jones>;

    stokes_to_jones(size_t resources, stokes_mapping mapping);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    size_t d_resources;
    stokes_mapping d_mapping;
};

/// In: (resources, 2) complex values. Out: (resources, 3) floats.
class SCMA_API jones_to_stokes : public vector_block
{
public:
    using sptr = std::shared_ptr<jones_to_stokes>;

    jones_to_stokes(size_t resources, stokes_mapping mapping);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    size_t d_resources;
    stokes_mapping d_mapping;
};

} // namespace gr::scma
