// A cluster file is refused by name, or is valid and survives being rewritten.

#include "config/cluster.h"
#include "config/file/reader.h"
#include "config/file/writer.h"
#include "config/text/text.h"
#include "config/yaml/yaml.h"
#include "tests/fuzz/require.h"

namespace pushsum::config {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string bytes(data, data + size);
  if (const auto text = DecodeText(bytes, "f"); text.ok()) {
    // Skip what would open other files, or be valid but slow.
    if (const auto root = Yaml::Parse(*text, "f"); root.ok()) {
      const Yaml* inputs = root->Find("inputs");
      const Yaml* topology = root->Find("topology");
      const Yaml* agents = root->Find("agents");
      if ((inputs && inputs->text() != "index") ||
          (topology && topology->Find("file")) ||
          (agents && agents->Count().value_or(0) > 20)) {
        return -1;
      }
    }
  }
  const absl::StatusOr<Cluster> cluster = ParseCluster(bytes, "f");
  if (!cluster.ok()) {
    Require(cluster.status().message().substr(0, 2) == "f:", "names the file");
    return 0;
  }
  Require(IsStronglyConnected(cluster->agents.size(), cluster->links),
          "strongly connected");
  const std::string written = WriteCluster(*cluster);
  const absl::StatusOr<Cluster> again = ParseCluster(written, "f");
  Require(again.ok(), again.status().ToString());
  Require(WriteCluster(*again) == written, "reads back equal");
  return 0;
}

}  // namespace pushsum::config
