// Decoded text is UTF-8, and tables and input files hold finite numbers.

#include <algorithm>
#include <cmath>

#include "config/file/inputs.h"
#include "config/table/input_file.h"
#include "config/text/text.h"
#include "tests/fuzz/require.h"

namespace pushsum::config {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string bytes(data, data + size);
  const absl::StatusOr<std::string> text = DecodeText(bytes, "f");
  if (!text.ok()) return 0;
  for (std::string_view rest = *text; !rest.empty();) {
    const Character next = FirstCharacter(rest);
    Require(next.valid && next.code != 0 && next.code != '\r', "clean UTF-8");
    rest.remove_prefix(next.bytes);
  }
  const auto finite = [](const std::vector<double>& numbers) {
    return !numbers.empty() && std::ranges::all_of(numbers, [](double x) {
      return std::isfinite(x);
    });
  };
  if (const auto numbers = ParseInputFile(*text, "f"); numbers.ok()) {
    Require(finite(*numbers), "finite numbers");
  }
  const absl::StatusOr<InputTable> table = ParseInputTable(*text, "f");
  if (!table.ok()) return 0;
  for (const InputRow& row : table->rows) {
    Require(!row.id.empty() && finite(row.input), "an id and finite numbers");
    Require(row.input.size() == table->rows[0].input.size(), "equal lengths");
  }
  return 0;
}

}  // namespace pushsum::config
