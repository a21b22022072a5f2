// tfot_ros._kernels: the compiled twin of each function that tfot_ros.core.kernels names.
#include "assignment.hpp"
#include "boxes.hpp"
#include "existence.hpp"
#include "filtering.hpp"
#include "forecasts.hpp"
#include "neighbours.hpp"
#include "sizes.hpp"
#include "tables.hpp"

PYBIND11_MODULE(_kernels, module) {
  module.def("best_pairs", best_pairs);

  module.def("box_covariances", box_covariances);
  module.def("overlaps", overlaps);
  module.def("wobbles", wobbles);

  module.def("detected", detected);
  module.def("ghost_factors", ghost_factors);
  module.def("missed", missed);

  module.def("average", average);
  module.def("correct", correct);
  module.def("geometric_variances", geometric_variances);
  module.def("interact", interact);
  module.def("likelihoods", likelihoods);
  module.def("predict", predict);
  module.def("project", project);
  module.def("rescale", rescale);
  module.def("running_means", running_means);
  module.def("start", start);

  module.def("are_sound", are_sound);
  module.def("evaluate", evaluate);
  module.def("forecast_distances", forecast_distances);
  module.def("widen", widen);

  module.def("close_pairs", close_pairs);
  module.def("in_order", in_order);
  module.def("local_density", local_density);
  module.def("moderated", moderated);
  module.def("nearest", nearest);
  module.def("shared_offset", shared_offset);

  module.def("correct_sizes", correct_sizes);
  module.def("measure_sizes", measure_sizes);
  module.def("predict_sizes", predict_sizes);
  module.def("shared_rates", shared_rates);
  module.def("size_ratios", size_ratios);

  module.def("greatest", greatest);
  module.def("join", join);
  module.def("pick", pick);
  module.def("take", take);
}
