// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include "callback.h"
#include <gnuradio/scma/algorithms.h>
#include <gnuradio/scma/instruction_sets.h>

using namespace gr::scma;

namespace {

/// A detector that is written in Python. Its batches are whole frames.
class python_detector : public soft_detector
{
public:
    python_detector(const codebook& book,
                    int antennas,
                    size_t frame_blocks,
                    py::function llrs)
        : soft_detector(book, antennas),
          d_frame_blocks(std::max<size_t>(frame_blocks, 1)),
          d_llrs(std::move(llrs))
    {
    }

    size_t batch_blocks() const override
    {
        const size_t frames = soft_detector::batch_blocks() / d_frame_blocks;
        return std::max<size_t>(frames, 1) * d_frame_blocks;
    }

    void detect(const observation& input, float* llrs) const override
    {
        const py::gil_scoped_acquire held;
        const size_t blocks = input.blocks;
        const observed given{ *copied(input.samples, blocks, samples_length()),
                              input.noise_variance,
                              copied(input.noise_variances, blocks, 1),
                              copied(input.gains, blocks, gains_length(input.layout)),
                              input.layout,
                              copied(input.priors, blocks, llrs_length()) };
        d_llrs.fill(llrs, blocks, llrs_length(), given, input.first_block);
    }

private:
    size_t d_frame_blocks;
    callback d_llrs;
};

array<float> detect(const soft_detector& self, const observed& given)
{
    const observation input = observe(self, given);
    auto result = empty<float>(input.blocks, self.llrs_length());
    float* llrs = result.mutable_data();
    in_steps(input.blocks, self.batch_blocks(), [&](size_t first, size_t count) {
        self.detect(self.part(input, first, count), llrs + first * self.llrs_length());
    });
    return result;
}

} // namespace

void bind_detector(py::module_& module)
{
    py::enum_<algorithm> kinds(module, "Algorithm");
    for (const algorithm_traits& each : algorithms())
        kinds.value(each.name, each.algorithm);
    using traits = algorithm_traits;
    py::class_<traits>(module, "AlgorithmTraits")
        .def_readonly("algorithm", &traits::algorithm)
        .def_readonly("name", &traits::name)
        .def_readonly("label", &traits::label)
        .def_property_readonly("iterates",
                               [](const traits& self) { return !self.is(traits::joint); })
        .def_property_readonly(
            "scheduled", [](const traits& self) { return self.is(traits::scheduled); });
    module.def("algorithms", &algorithms);

    py::enum_<cancellation>(module, "Cancellation")
        .value("hard", cancellation::hard)
        .value("soft", cancellation::soft)
        .value("decoded", cancellation::decoded);
    py::enum_<schedule>(module, "Schedule")
        .value("flooding", schedule::flooding)
        .value("serial", schedule::serial);
    py::enum_<gain_layout>(module, "GainLayout")
        .value("none", gain_layout::none)
        .value("per_resource", gain_layout::per_resource)
        .value("per_user", gain_layout::per_user);

    py::class_<detector_options>(module, "DetectorOptions")
        .def(py::init<algorithm,
                      int,
                      schedule,
                      bool,
                      int,
                      stokes_mapping,
                      int,
                      cancellation,
                      int>());
    py::class_<soft_detector, std::shared_ptr<soft_detector>>(module, "SoftDetector")
        .def("detect", &detect);
    py::class_<python_detector, soft_detector, std::shared_ptr<python_detector>>(
        module, "PythonDetector")
        .def(py::init<const codebook&, int, size_t, py::function>());
    py::class_<detector, soft_detector, std::shared_ptr<detector>>(module, "Detector")
        .def(py::init<const codebook&, detector_options>())
        .def_property_readonly("cost", &detector::cost)
        .def_property_readonly("hypotheses", &detector::hypotheses);

    module.def("instruction_sets", &instruction_sets);
    module.def("use_instruction_set", &use_instruction_set);
}
