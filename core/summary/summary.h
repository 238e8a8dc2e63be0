// The count, sum, mean, extremes, deviation and quantiles of named readings.

#ifndef PUSHSUM_CORE_SUMMARY_SUMMARY_H_
#define PUSHSUM_CORE_SUMMARY_SUMMARY_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/cycle/tree_task.h"
#include "core/field.h"
#include "core/summary/selection.h"
#include "core/summary/tally.h"

namespace pushsum {

// The first cycle adds up a Tally for each field, and lists its readings if it
// has quantiles. Where there are too many to list, more cycles follow: see
// core/summary/selection.h. A member's input stays fixed throughout, so all the
// statistics describe the same readings.
//
// The answer's `values` are the fields' means, with 0 for a field that has no
// reading, and its `fields` have the rest.
class Summary final : public TreeTask {
 public:
  // What all the members of a cluster have in common.
  struct Fleet {
    // Requires at least one field.
    Fleet(std::vector<Field> all_fields, const std::vector<std::string>& ids);

    std::vector<Field> fields;
    absl::flat_hash_map<uint64_t, std::string> ids_by_key;
  };

  // It starts with no readings. Ranges and expiry are for the caller to apply,
  // as the class Readings does.
  Summary(std::shared_ptr<const Fleet> fleet, const std::string& id,
          double weight = 1);

  size_t dimension() const override { return input_.size(); }
  // The statistics are exact but for rounding.
  double tolerance() const override { return kTolerance; }
  static constexpr double kTolerance = 1e-12;

  absl::Status CheckInput(std::span<const double> input) const override;
  absl::Status SetInput(std::span<const double> input) override;
  std::span<const double> input() const override { return input_; }

  void TakeInput(std::span<const double> input) override;
  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  void Follow(const Payload& instruction) override;
  std::optional<Answer> Adopt(const Payload& payload) override;

 private:
  struct Part {
    Payload Write() const;

    std::vector<summary::Tally> tallies;  // Only in the first cycle.
    std::vector<summary::Histogram> replies;
  };

  void Provisional(Report& report) const override;
  void BeginComputation();
  std::optional<Part> ReadPart(const Payload& payload) const;
  bool Learn(Part sum);
  Payload WriteAnswer() const;
  FieldSummary ReadField(const Field& field, PayloadReader& in) const;

  std::shared_ptr<const Fleet> fleet_;
  uint64_t key_;
  double weight_;
  std::vector<double> input_;

  bool first_cycle_ = true;
  std::vector<summary::Question> questions_;

  // What the root has learned so far.
  std::vector<summary::Tally> totals_;
  std::optional<summary::Selection> selection_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_SUMMARY_SUMMARY_H_
