// LIBSVM text: a row is a label, then INDEX:VALUE for each feature it has.

#ifndef PUSHSUM_CONFIG_DATA_LIBSVM_H_
#define PUSHSUM_CONFIG_DATA_LIBSVM_H_

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "config/data/dataset.h"

namespace pushsum::config {

// Both take text that has been through DecodeText.
bool LooksLikeLibsvm(std::string_view text);

// Takes comments, blank lines, `qid:`, indices in any order and decimal commas.
// Indices count from 1, unless scikit-learn's comment, the task or else the
// model says 0.
absl::StatusOr<std::unique_ptr<DataFile>> ParseLibsvm(
    std::string text, const std::string& path, const TaskConfig& task,
    const Schema* model = nullptr);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_LIBSVM_H_
