// tfot_ros._kernels: the compiled twin of each function that tfot_ros.core.kernels names.
#include "assignment.hpp"
#include "boxes.hpp"
#include "calls.hpp"
#include "existence.hpp"
#include "filtering.hpp"
#include "forecasts.hpp"
#include "neighbours.hpp"
#include "sizes.hpp"
#include "tables.hpp"

PYBIND11_MODULE(_kernels, module) {
  define<best_pairs>(module, "best_pairs");

  define<box_covariances>(module, "box_covariances");
  define<overlaps>(module, "overlaps");
  define<wobbles>(module, "wobbles");

  define<detected>(module, "detected");
  define<ghost_factors>(module, "ghost_factors");
  define<missed>(module, "missed");

  define<average>(module, "average");
  define<correct>(module, "correct");
  define<geometric_variances>(module, "geometric_variances");
  define<interact>(module, "interact");
  define<likelihoods>(module, "likelihoods");
  define<predict>(module, "predict");
  define<project>(module, "project");
  define<rescale>(module, "rescale");
  define<running_means>(module, "running_means");
  define<start>(module, "start");

  define<are_sound>(module, "are_sound");
  define<evaluate>(module, "evaluate");
  define<forecast_distances>(module, "forecast_distances");
  define<widen>(module, "widen");

  define<close_pairs>(module, "close_pairs");
  define<in_order>(module, "in_order");
  define<local_density>(module, "local_density");
  define<moderated>(module, "moderated");
  define<nearest>(module, "nearest");
  define<shared_offset>(module, "shared_offset");

  define<correct_sizes>(module, "correct_sizes");
  define<measure_sizes>(module, "measure_sizes");
  define<predict_sizes>(module, "predict_sizes");
  define<shared_rates>(module, "shared_rates");
  define<size_ratios>(module, "size_ratios");

  define<greatest>(module, "greatest");
  define<join>(module, "join");
  define<pick>(module, "pick");
  define<take>(module, "take");
}
