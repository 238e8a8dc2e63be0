#include "core/schema.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace pushsum {
namespace {

// There may be a few more than `most`.
std::vector<std::string> NamesInBlock(const Schema& schema, size_t most) {
  std::vector<std::string> names;
  for (size_t c = 0; c < schema.columns.size() && names.size() < most; ++c) {
    const Schema::Column& column = schema.columns[c];
    const std::string name =
        column.name.empty() ? absl::StrCat("x", c + 1) : column.name;
    if (!column.categorical()) names.push_back(name);
    for (const std::string& level : column.levels) {
      names.push_back(absl::StrCat(name, "=", level));
    }
  }
  while (names.size() < std::min(most, schema.features)) {
    names.push_back(absl::StrCat("x", names.size() + schema.first_index));
  }
  if (schema.intercept) names.emplace_back("intercept");
  return names;
}

}  // namespace

std::vector<std::string> Schema::Names(size_t most) const {
  const std::vector<std::string> block = NamesInBlock(*this, most);
  std::vector<std::string> names(std::min(most, dimension()));
  for (size_t c = 0; c < names.size(); ++c) {
    const std::string& name = block[c % block_size()];
    names[c] = blocks() == 1
                   ? name
                   : absl::StrCat(classes[c / block_size()], ":", name);
  }
  return names;
}

}  // namespace pushsum
