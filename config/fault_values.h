// A link's faults, to and from text.

#ifndef PUSHSUM_CONFIG_FAULT_VALUES_H_
#define PUSHSUM_CONFIG_FAULT_VALUES_H_

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "core/faults.h"

namespace pushsum::config {

// The keys that ParseFault knows.
const std::vector<std::string>& FaultKeys();

// Sets one fault from its key and value as the cluster file spells them.
absl::Status ParseFault(std::string_view key, std::string_view value,
                        Faults& faults);

// The set fields as (key, value) pairs that ParseFault reads back.
std::vector<std::pair<std::string, std::string>> FormatFaults(
    const Faults& faults);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FAULT_VALUES_H_
