// tfot_ros._kernels: the compiled twin of each function that tfot_ros.core.kernels names.
#include "assignment.hpp"
#include "boxes.hpp"
#include "calls.hpp"
#include "covariances.hpp"
#include "evidence.hpp"
#include "existence.hpp"
#include "filtering.hpp"
#include "forecasts.hpp"
#include "neighbours.hpp"
#include "segments.hpp"
#include "selection.hpp"
#include "sightings.hpp"
#include "sizes.hpp"
#include "statistics.hpp"
#include "tables.hpp"

PYBIND11_MODULE(_kernels, module) {
  define<best_pairs>(module, "best_pairs");

  define<box_covariances>(module, "box_covariances");
  define<overlaps>(module, "overlaps");
  define<wobbles>(module, "wobbles");

  define<usable_covariances>(module, "usable_covariances");

  define<background>(module, "background");
  define<ghost_factors>(module, "ghost_factors");
  define<interpolated>(module, "interpolated");
  define<probabilities>(module, "probabilities");
  define<steadied>(module, "steadied");

  define<born>(module, "born");
  define<carried>(module, "carried");
  define<detected>(module, "detected");
  define<expectations>(module, "expectations");
  define<missed>(module, "missed");
  define<summaries>(module, "summaries");

  define<average>(module, "average");
  define<correct>(module, "correct");
  define<drawn>(module, "drawn");
  define<elongation>(module, "elongation");
  define<interact>(module, "interact");
  define<likeliest>(module, "likeliest");
  define<likelihoods>(module, "likelihoods");
  define<predict>(module, "predict");
  define<project>(module, "project");
  define<rescale>(module, "rescale");
  define<scaled>(module, "scaled");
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

  define<commonest>(module, "commonest");
  define<nearest_boxes>(module, "nearest_boxes");
  define<partition>(module, "partition");
  define<set_means>(module, "set_means");
  define<united>(module, "united");

  define<equal>(module, "equal");
  define<greatest>(module, "greatest");
  define<split>(module, "split");
  define<within>(module, "within");

  define<sightings>(module, "sightings");

  define<correct_sizes>(module, "correct_sizes");
  define<looming>(module, "looming");
  define<measure_sizes>(module, "measure_sizes");
  define<predict_sizes>(module, "predict_sizes");
  define<sides>(module, "sides");
  define<size_ratios>(module, "size_ratios");
  define<start_sizes>(module, "start_sizes");

  define<capped_means>(module, "capped_means");
  define<finite_mean>(module, "finite_mean");
  define<gaps>(module, "gaps");
  define<nudged>(module, "nudged");
  define<running_means>(module, "running_means");
  define<tallied>(module, "tallied");
  define<third_differences>(module, "third_differences");

  define<appended>(module, "appended");
  define<join>(module, "join");
  define<pick>(module, "pick");
  define<records>(module, "records");
  define<take>(module, "take");
}
