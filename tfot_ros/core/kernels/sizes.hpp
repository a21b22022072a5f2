// The twins of sizes.py, which says what each one does.
#pragma once

#include <tuple>

#include "algebra.hpp"

enum SizeRow : Index { kSlow, kSlowVariance, kQuick, kTrend, kRate, kCount, kSizeRows };

inline auto measure_sizes(Floats<2> sides, Floats<2> variances, Floats<1> factors) {
  const Index count = sides.shape[0], axes = sides.shape[1];
  variances.broadcast(1, axes), factors.broadcast(0, axes);
  variances.expect("variances", {count, axes});
  factors.expect("factors", {axes});

  auto logs = NewFloats<2>::of(count, axes), noise = NewFloats<2>::of(count, axes);
  for (Index n = 0; n < count; ++n) {
    for (Index i = 0; i < axes; ++i) {
      logs(n, i) = std::log(sides(n, i));
      noise(n, i) = factors(i) * variances(n, i) / square(sides(n, i));
    }
  }
  return std::tuple(logs, noise);
}

inline NewFloats<1> shared_rates(Floats<3> states) {
  const Index count = states.shape[0], axes = states.shape[2];
  states.expect("states", {count, kSizeRows, axes});
  require(axes > 0, "there must be an axis");

  auto shared = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (Index i = 0; i < axes; ++i) {
      least = minimum(least, states(n, kRate, i));
      most = maximum(most, states(n, kRate, i));
    }
    shared(n) = std::fmax(least, 0) + std::fmin(most, 0);
  }
  return shared;
}

inline auto predict_sizes(Floats<3> states, Floats<1> gaps, double longest, double drift,
                          double rate_error) {
  const Index count = states.shape[0], axes = states.shape[2];
  gaps.expect("gaps", {count});

  const auto rates = shared_rates(states);
  auto slow = NewFloats<2>::of(count, axes), variances = NewFloats<2>::of(count, axes);
  for (Index n = 0; n < count; ++n) {
    const double growth = std::tanh(rates(n) * minimum(gaps(n), longest));
    const double added = drift * gaps(n) + square(rate_error * growth);
    for (Index i = 0; i < axes; ++i) {
      slow(n, i) = states(n, kSlow, i) + growth;
      variances(n, i) = states(n, kSlowVariance, i) + added;
    }
  }
  return std::tuple(slow, variances);
}

inline NewFloats<2> size_ratios(Floats<2> slow, Floats<2> variances, Floats<2> logs,
                                Floats<2> noise, Integers<2> rows, double spread, double freedom,
                                double odd_share) {
  const Index count = slow.shape[0], axes = slow.shape[1];
  const Index boxes = logs.shape[0], choices = rows.shape[1];
  variances.expect("variances", {count, axes});
  logs.expect("logs", {boxes, axes});
  noise.expect("noise", {boxes, axes});
  rows.expect("rows", {count, choices});
  require_rows(rows, boxes);

  const Student student(1, freedom);
  auto ratios = NewFloats<2>::of(count, choices);
  for (Index n = 0; n < count; ++n) {
    for (Index c = 0; c < choices; ++c) {
      ratios(n, c) = 1;
      for (Index i = 0; i < axes; ++i) {
        const double variance = variances(n, i) + noise(rows(n, c), i);
        const double squared = square(logs(rows(n, c), i) - slow(n, i)) / variance;
        const double ratio = student({squared, variance / (2 * kPi * (square(spread) + variance))});
        if (ratio > 0) ratios(n, c) *= ratio + odd_share;
      }
    }
  }
  return ratios;
}

inline auto correct_sizes(Floats<3> states, Floats<2> slow, Floats<2> variances, Floats<2> logs,
                          Floats<2> noise, Floats<1> gaps, Floats<1> least_gains, double interval,
                          double rate_memory, double freedom) {
  const Index count = states.shape[0], axes = states.shape[2];
  states.expect("states", {count, kSizeRows, axes});
  slow.expect("slow", {count, axes});
  variances.expect("variances", {count, axes});
  logs.expect("logs", {count, axes});
  noise.expect("noise", {count, axes});
  gaps.expect("gaps", {count});
  least_gains.broadcast(0, axes);
  least_gains.expect("least_gains", {axes});

  auto after = NewFloats<3>::of(count, kSizeRows, axes);
  auto sums = NewFloats<2>::zeros({2, axes});
  const auto add = [](double& sum, double term) { sum += std::isnan(term) ? 0 : term; };
  for (Index n = 0; n < count; ++n) {
    const bool was_hidden = gaps(n) > 2 * interval;
    const double seconds = maximum(gaps(n), interval), fading = -std::expm1(-seconds / rate_memory);
    for (Index i = 0; i < axes; ++i) {
      const double variance = variances(n, i) + noise(n, i), gain = variances(n, i) / variance;
      const double error = logs(n, i) - slow(n, i), change = logs(n, i) - states(n, kQuick, i);
      const double sign = change > 0 ? 1 : change < 0 ? -1 : change;
      const double boxes = states(n, kCount, i) + 1, rate = states(n, kRate, i);
      const double step = maximum(maximum(least_gains(i), 1 / boxes), gain * was_hidden) * change;
      after(n, kSlow, i) = slow(n, i) + gain * error;
      after(n, kSlowVariance, i) = gain * noise(n, i);
      after(n, kQuick, i) = states(n, kQuick, i) + step;
      after(n, kTrend, i) = sign;
      after(n, kRate, i) = rate + fading * (step / seconds - rate);
      after(n, kCount, i) = boxes;
      add(sums(0, i), freedom * (sign * states(n, kTrend, i) - (sign == 0)));
      add(sums(1, i), minimum(square(error) / variance, freedom) - 1);
    }
  }
  return std::tuple(after, sums);
}
