// The twin of sightings.py, which says what it does.
#pragma once

#include "algebra.hpp"

namespace sighting {

enum Shown { kHidden = -1, kStatic, kMover, kThrough, kSilent, kSilentElsewhere, kKinds };
constexpr double kWidest = 0.5;

struct Return {
  double bearing, range, is_mover;
};

inline Shown shown(const double* place, const double* viewpoint, const Return* returns, Index count,
                   const double* tolerance, const double* drift) {
  const double dx = place[0] - viewpoint[0], dy = place[1] - viewpoint[1];
  const double spacing = viewpoint[2], moved = viewpoint[3], turned = viewpoint[4];
  const double range = std::sqrt(dx * dx + dy * dy) + 1e-9, bearing = std::atan2(dy, dx);
  const double near = tolerance[0] + tolerance[1] * range, shift = moved + turned * range;
  const double doubt = minimum(shift, near) + drift[0] * moved + drift[1] * turned * range;
  const double at = minimum(near / range + 1.5 * spacing, kWidest);
  const double past = minimum(doubt / range + 1.5 * spacing, kWidest);

  const auto is_before = [&](const Return& each) { return each.bearing < bearing; };
  const Index middle = std::partition_point(returns, returns + count, is_before) - returns;
  bool has_mover = false, is_hidden = false, is_passed[2] = {false, false};
  for (const Index step : {1, -1}) {  // outwards, since the nearest beams mostly settle it
    for (Index i = middle - (step < 0), seen = 0; seen < count; i += step, ++seen) {
      const Index turns = (i >= count) - (i < 0);
      const Return& beam = returns[i - turns * count];
      const double apart = std::abs(beam.bearing + turns * 2 * kPi - bearing);
      const double beyond = beam.range - range;
      if (!(apart < at || apart < past)) break;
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

inline NewIntegers<2> sightings(Floats<2> places, Floats<2> viewpoints, Integers<1> starts,
                                Floats<2> returns, Floats<1> tolerance, Floats<1> drift,
                                Index enough) {
  using namespace sighting;
  const Index count = places.shape[0], sweeps = viewpoints.shape[0], total = returns.shape[0];
  places.expect("places", {count, 2});
  viewpoints.expect("viewpoints", {sweeps, 5});
  starts.expect("starts", {sweeps});
  returns.expect("returns", {total, 3});
  tolerance.expect("tolerance", {2});
  drift.expect("drift", {2});
  require_rows(starts, total + 1);
  require(std::is_sorted(starts.at(), starts.at() + sweeps), "starts must not fall");

  auto counts = NewIntegers<2>::zeros({count, kKinds});
  for (Index sweep = 0; sweep < sweeps; ++sweep) {
    const auto* own = reinterpret_cast<const Return*>(returns.at(starts(sweep)));
    const Index length = (sweep + 1 < sweeps ? starts(sweep + 1) : total) - starts(sweep);
    for (Index n = 0; n < count; ++n) {
      if (counts(n, kStatic) >= enough) continue;
      const Shown kind =
          shown(places.at(n), viewpoints.at(sweep), own, length, tolerance.at(), drift.at());
      if (kind != kHidden) ++counts(n, kind);
    }
  }
  return counts;
}
