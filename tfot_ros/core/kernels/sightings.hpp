// The twin of sightings.py, which says what it does.
#pragma once

#include "algebra.hpp"

namespace sighting {

enum Shown { kHidden = -1, kStatic, kMover, kThrough, kSilent, kSilentElsewhere, kKinds };
constexpr double kWidest = 0.5;

struct Return {
  double bearing, range, is_mover;
};

// The first return at this bearing or past it. Places mostly come in order, so it is near the last.
inline Index first_from(double bearing, const Return* returns, Index count, Index last) {
  const auto is_before = [&](const Return& each) { return each.bearing < bearing; };
  const Index ahead = std::min(last + 15, count);
  const Index begin = last > 0 && is_before(returns[last - 1]) ? last : 0;
  const Index end = ahead < count && is_before(returns[ahead]) ? count : ahead;
  return std::partition_point(returns + begin, returns + end, is_before) - returns;
}

struct Sweep {
  double x, y, spacing, moved, turned;
  const Return* returns;
  Index count;
};

inline Shown shown(const double* place, const Sweep& sweep, const double* tolerance,
                   const double* drift, Index& middle) {
  const auto [x, y, spacing, moved, turned, returns, count] = sweep;
  const double dx = place[0] - x, dy = place[1] - y;
  const double range = std::sqrt(dx * dx + dy * dy) + 1e-9, bearing = std::atan2(dy, dx);
  const double near = tolerance[0] + tolerance[1] * range, shift = moved + turned * range;
  const double doubt = minimum(shift, near) + drift[0] * moved + drift[1] * turned * range;
  const double at = minimum(near / range + 1.5 * spacing, kWidest);
  const double past = minimum(doubt / range + 1.5 * spacing, kWidest);

  middle = first_from(bearing, returns, count, middle);
  bool has_mover = false, is_hidden = false, is_passed[2] = {false, false};
  for (const Index step : {1, -1}) {  // outwards, since the nearest beams mostly settle it
    for (Index i = middle - (step < 0), seen = 0; seen < count; i += step, ++seen) {
      const Index turns = (i >= count) - (i < 0);
      const Return& beam = returns[i - turns * count];
      const double apart = std::abs(beam.bearing + turns * 2 * kPi - bearing);
      const double beyond = beam.range - range;
      if (!(apart < at || (apart < past && !is_hidden && !has_mover))) break;
      if (apart < at && std::abs(beyond) < near) {
        if (beam.is_mover == 0) return kStatic;
        has_mover = true;
      }
      is_passed[step > 0] |= apart < past;
      is_hidden |= apart < past && beyond < near + doubt;
    }
  }
  if (has_mover) return kMover;
  if (is_hidden) return kHidden;
  if (is_passed[0] && is_passed[1]) return kThrough;
  return shift < near ? kSilent : kSilentElsewhere;
}

}  // namespace sighting

inline NewIntegers<2> sightings(Floats<2> places, Floats<2> viewpoints, py::iterable returns,
                                Floats<1> now, Floats<1> tolerance, Floats<1> drift, Index enough) {
  using namespace sighting;
  const Index count = places.shape[0];
  const py::list sweeps(returns);
  places.expect("places", {count, 2});
  viewpoints.expect("viewpoints", {Index(sweeps.size()), 4});
  now.expect("now", {4});
  tolerance.expect("tolerance", {2});
  drift.expect("drift", {2});

  auto counts = NewIntegers<2>::zeros({count, kKinds});
  for (Index row = 0; row < viewpoints.shape[0]; ++row) {
    const auto own = Floats<2>::from(sweeps[row]);
    require(own.owner() && own.shape[1] == 3, "each sweep's returns must have three columns");
    const double* view = viewpoints.at(row);
    const double moved = std::hypot(view[0] - now(0), view[1] - now(1));
    const double turned = std::abs(std::remainder(view[2] - now(2), 2 * kPi));
    const auto* first = reinterpret_cast<const Return*>(own.at());
    const Sweep sweep{view[0], view[1], view[3], moved, turned, first, own.shape[0]};
    for (Index n = 0, middle = 0; n < count; ++n) {
      if (counts(n, kStatic) >= enough) continue;
      const Shown kind = shown(places.at(n), sweep, tolerance.at(), drift.at(), middle);
      if (kind != kHidden) ++counts(n, kind);
    }
  }
  return counts;
}
