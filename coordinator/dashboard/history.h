// What the dashboard's charts show: a bounded record of the cluster's past.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_HISTORY_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_HISTORY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "net/status/json.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::coordinator {

// Holds 13 MB of numbers at most, whatever the cluster. A stretch at rest
// takes two samples however long it is. When full, it thins the samples where
// they are densest, and so always reaches back to the start. Not thread-safe.
class History {
 public:
  static constexpr size_t kMaxSamples = 400;
  static constexpr int kMaxAgents = 256;  // Of more, an even selection.
  static constexpr int kMaxCoordinates = 8;

  // What a page asks for, and which samples it already has.
  struct Query {
    // The history's id as the page last saw it. If that is not the present id,
    // the page gets every sample.
    std::string id;
    uint64_t after = 0;  // The sequence of its last sample.
    size_t coordinate = 0;
  };

  // `id` must differ from that of any earlier coordinator's history.
  explicit History(uint64_t id) : id_(id) {}

  // Takes statuses in order. Starts afresh if the agents are not the same.
  void Add(const v1::ClusterStatus& status);

  // The `id`, the traced `agents`, the sequences of all samples that are
  // `kept`, and those `samples` that the reader lacks.
  net::Json ToJson(const Query& query) const;

 private:
  struct Sample {
    uint64_t sequence = 0;
    double seconds = 0;
    v1::State state = v1::STATE_UNSPECIFIED;
    // Nothing has changed since the sample before.
    bool rested = false;
    std::optional<double> spread;
    std::optional<double> objective;
    std::optional<double> optimality;
    // For each traced agent; empty for one that is down.
    std::vector<std::vector<double>> estimates;
    // The same for their raw ratios, of which there are none on the tree.
    std::vector<std::vector<double>> ratios;
  };

  static Sample Take(const v1::ClusterStatus& status);
  static bool Rests(const Sample& before, const Sample& now, double tolerance);
  static net::Json SampleJson(const Sample& sample, size_t coordinate);
  void Thin();

  uint64_t id_;
  std::vector<std::string> agents_;
  std::vector<Sample> samples_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_HISTORY_H_
