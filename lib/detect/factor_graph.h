// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>

#include <array>
#include <cstdint>

namespace gr::scma {

/// A codebook as message passing sees it.
///
/// A node observes one resource, or for exact detection all of them. An edge joins a user
/// to a node, and carries a message over the user's *points* there: its distinct
/// projections. A node's table has one entry for each joint choice of its edges' points,
/// the last edge's varying fastest.
struct factor_graph {
    struct edge {
        int user;
        std::vector<uint8_t> symbol_of; ///< one for each point
        std::vector<uint8_t> point_of;  ///< for each of the user's symbols
        std::vector<gr_complex> points; ///< (the node's resources, points)
        float radius;                   ///< of the longest point
        size_t offset;                  ///< of its message, in an array of all edges'
        size_t first_link;
        /// The offset of the user's only other edge, if points are symbols on both; else
        /// -1. Without priors a message then crosses the user unchanged.
        int mate = -1;

        size_t size() const { return symbol_of.size(); }
    };

    struct node {
        int resource; ///< the first
        int resources;
        int first_edge;
        int degree;
        size_t hypotheses;
        size_t offset;      ///< of its table, in an array of all nodes'
        size_t common_size; ///< the number of points if all edges agree on it, or 0
        bool mated = false; ///< whether all its edges have mates
    };

    /// A Jones vector.
    using wave = std::array<gr_complex, 2>;

    factor_graph(const codebook& book, const detector_options& options);

    /// Values in one block of an observation.
    size_t samples_length() const { return size_t(resources) * antennas; }
    size_t gains_length(gain_layout layout) const;

    int users;
    int resources;
    int size;
    int bits;
    int antennas;
    std::vector<edge> edges;
    std::vector<node> nodes;
    std::vector<std::vector<int>> edges_of_user;
    /// The offsets of each user's two edges if they are mates, and otherwise zeros.
    std::vector<std::array<int, 2>> mates;
    /// user * resources + resource, for each resource of each edge.
    std::vector<size_t> links;
    /// For a Stokes codebook, what each node's hypotheses send: (resources, hypotheses).
    std::vector<wave> waves;
    size_t points = 0;
    size_t hypotheses = 0;
    size_t largest_table = 0;
    int largest_degree = 0;

private:
    void add_node(const codebook& book, int resource, int count, bool tabled);
    void add_waves(const codebook& book, const node& added, stokes_mapping mapping);
};

} // namespace gr::scma
