// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/ldpc_layers.h"

#include <algorithm>

namespace gr::scma {
namespace {

/// The edges whose messages can matter.
std::vector<ldpc_graph::edge> useful_edges(const ldpc_word& word,
                                           const std::vector<bool>& is_needed)
{
    const ldpc_graph& graph = word.graph();
    std::vector<uint32_t> filler(graph.columns), degrees(graph.columns);
    for (size_t bit = 0; bit < word.word_bits(); bit++)
        filler[bit / graph.lifting] += word.is_filler(bit);
    std::vector<ldpc_graph::edge> edges;
    for (const ldpc_graph::edge& edge : graph.edges)
        if (filler[edge.column] < graph.lifting)
            edges.push_back(edge);

    // A check with a bit that nothing else tells about has nothing to tell its other
    // bits.
    for (const ldpc_graph::edge& edge : edges)
        degrees[edge.column]++;
    std::vector<bool> is_silent(graph.rows);
    for (const ldpc_graph::edge& edge : edges)
        if (degrees[edge.column] == 1 && !is_needed[edge.column] && !filler[edge.column])
            is_silent[edge.row] = true;
    const auto in_silent_row = [&](const auto& edge) { return is_silent[edge.row]; };
    edges.erase(std::remove_if(edges.begin(), edges.end(), in_silent_row), edges.end());
    return edges;
}

} // namespace

ldpc_layers::ldpc_layers(const framed_code& code, const ldpc_word& word)
    : users(code.users()),
      frame_length(code.coded_length()),
      information_bits(word.information_bits()),
      lifting(word.graph().lifting)
{
    const uint32_t size = lifting, word_bits = word.word_bits();
    std::vector<bool> is_needed(word.graph().columns);
    for (uint32_t bit : word.rate_matching(frame_length / users))
        is_needed[bit / size] = true;
    for (uint32_t bit : word.information())
        is_needed[bit / size] = true;
    const std::vector<ldpc_graph::edge> useful = useful_edges(word, is_needed);

    std::vector<uint32_t> rotation(is_needed.size()), renumbered(is_needed.size());
    for (const ldpc_graph::edge& edge : useful) {
        is_needed[edge.column] = true;
        rotation[edge.column] = edge.shift;
    }
    for (size_t column = 0; column < is_needed.size(); column++)
        if (is_needed[column])
            renumbered[column] = columns++;
    const auto position = [&](uint32_t bit) {
        const uint32_t column = bit / size;
        return renumbered[column] * size + (bit + size - rotation[column]) % size;
    };

    for (size_t i = 0; i < useful.size(); i++) {
        if (i == 0 || useful[i].row != useful[i - 1].row)
            degrees.push_back(0);
        degrees.back()++;
        const uint32_t at = position(useful[i].column * size + useful[i].shift);
        edges.push_back({ at / size, at % size });
    }

    for (uint32_t bit : word.information()) {
        const uint32_t column = position(bit) / size, z = position(bit) % size;
        if (information.empty() || information.back().column != column ||
            information.back().first + information.back().count != z)
            information.push_back({ column, z, 0 });
        information.back().count++;
    }

    places.assign(users * columns * size, unsent_place());
    for (uint32_t bit = 0; bit < word_bits; bit++)
        if (word.is_filler(bit) && is_needed[bit / size])
            for (size_t user = 0; user < users; user++)
                places[user * columns * size + position(bit)] = filler_place();
    bool repeats = false;
    for (uint32_t place = 0; place < frame_length; place++) {
        const uint32_t source = code.sources()[place], user = source / word_bits;
        uint32_t& first = places[user * columns * size + position(source % word_bits)];
        if (first == unsent_place())
            first = place;
        else
            repeats = true;
        first_places.push_back(first);
    }
    if (!repeats)
        first_places = std::vector<uint32_t>();
}

} // namespace gr::scma
