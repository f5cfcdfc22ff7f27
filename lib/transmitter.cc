// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include "short_vectors.h"
#include "simd/random.h"
#include <gnuradio/scma/transmitter.h>

#include <algorithm>
#include <numeric>

namespace gr::scma {

void random_bits(uint64_t seed, uint64_t first, size_t count, uint8_t* bits)
{
    simd::draw_bits({ seed, simd::stream::bits }, first, count, bits);
}

codeword_mapper::codeword_mapper(const codebook& book, std::vector<int> users)
    : d_length(book.resources() * book.dimensions()), d_bits(book.bits_per_codeword())
{
    if (users.empty()) {
        users.resize(book.users());
        std::iota(users.begin(), users.end(), 0);
    }
    d_users = users.size();
    for (int user : users) {
        require(user >= 0 && user < book.users(),
                "there is no user ",
                user,
                ": the codebook's users are 0 to ",
                book.users() - 1);
        require(std::count(users.begin(), users.end(), user) == 1,
                "user ",
                user,
                " is listed twice");
        for (int symbol = 0; symbol < book.size(); symbol++)
            for (int resource = 0; resource < book.resources(); resource++)
                std::copy_n(book.point(user, resource, symbol),
                            book.dimensions(),
                            std::back_inserter(d_table));
    }
}

void codeword_mapper::map(const uint8_t* bits, float* codewords, size_t blocks) const
{
    look_up(d_table.data(), d_users, d_bits, d_length, bits, codewords, blocks);
}

superposer::superposer(int length, const std::vector<float>& powers) : d_length(length)
{
    require(length > 0 && !powers.empty(), "superposition needs a user and a resource");
    for (float power : powers) {
        require(power >= 0 && std::isfinite(power),
                "powers are linear, so finite and not negative, but one is ",
                power);
        d_amplitudes.push_back(std::sqrt(power));
    }
}

void superposer::add(const float* codewords, float* sum, size_t blocks) const
{
    weighted_sum(d_amplitudes.data(), users(), d_length, codewords, sum, blocks);
}

} // namespace gr::scma
