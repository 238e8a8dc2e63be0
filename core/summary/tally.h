// The statistics of one field that a single cycle can add up.

#ifndef PUSHSUM_CORE_SUMMARY_TALLY_H_
#define PUSHSUM_CORE_SUMMARY_TALLY_H_

#include <cstdint>

#include "core/cycle/parcel.h"
#include "core/cycle/payload_reader.h"
#include "core/double_double.h"

namespace pushsum::summary {

// More readings than any cluster has members, and few enough for
// DoubleDouble::Times.
inline constexpr uint64_t kMostReadings = uint64_t{1} << 25;

// The default is the tally of no readings.
struct Tally {
  struct Extreme {
    double value = 0;
    uint64_t holder = 0;  // An AgentKey. Of several holders, the lowest.
  };

  static Tally Of(double reading, double weight, uint64_t holder);
  static Tally Read(PayloadReader& in);
  void Write(Payload& out) const;

  void Add(const Tally& other);

  // Both require a reading.
  double Mean() const;
  double StandardDeviation() const;

  uint64_t count = 0;
  Extreme min;
  Extreme max;
  DoubleDouble weight;
  DoubleDouble weighted_sum;
  DoubleDouble plain_sum;
  // The root of the sum of squared distances from the unweighted mean. The sum
  // itself could overflow.
  double scatter = 0;
};

}  // namespace pushsum::summary

#endif  // PUSHSUM_CORE_SUMMARY_TALLY_H_
