#include "net/push/refusals.h"

#include "absl/strings/str_cat.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

constexpr std::array<const char*, 10> kRefusalNames = {
    "malformed",       "unauthorized", "other_cluster", "other_recipient",
    "not_a_neighbour", "other_task",   "wrong_size",    "not_finite",
    "replayed",        "unknown_link"};

constexpr Duration kWarningLasts = std::chrono::seconds(5);
constexpr size_t kMostWarnings = 16;

// Cuts between characters, since a status must stay valid UTF-8.
std::string Shortened(const std::string& text, size_t most) {
  if (text.size() <= most) return text;
  while (most > 0 && (text[most] & 0xc0) == 0x80) --most;
  return text.substr(0, most) + "...";
}

}  // namespace

void Refusals::Note(Refusal cause, const std::string& sender,
                    const std::string& why) {
  const auto index = static_cast<size_t>(cause);
  ++counts_[index];
  const Instant now = Now();
  std::erase_if(warnings_, [&](const auto& entry) {
    return now - entry.second.last > kWarningLasts;
  });
  const std::string name = Shortened(sender, 200);
  const std::string text = absl::StrCat("refused a message from '", name,
                                        "': ", Shortened(why, 800));
  const auto known = warnings_.find(name);
  // A sender that goes on as before has been logged already.
  if (known == warnings_.end() || known->second.text != text) {
    Log(Level::kWarning, kRefusalNames[index], text);
  }
  if (known != warnings_.end() || warnings_.size() < kMostWarnings) {
    warnings_[name] = {text, now};
  }
}

void Refusals::NoteMisdirected(const Envelope& claimed, const Envelope& own) {
  const auto note = [&](Refusal cause, const auto&... why) {
    Note(cause, claimed.sender, absl::StrCat(why...));
  };
  const std::string& id = own.recipient;
  if (claimed.cluster != own.cluster) {
    note(Refusal::kOtherCluster, "it belongs to cluster '", claimed.cluster,
         "', not to '", own.cluster, "'");
  } else if (claimed.recipient != id) {
    note(Refusal::kOtherRecipient, "it is for '", claimed.recipient,
         "', and this is '", id, "'; check the addresses");
  } else {
    note(Refusal::kNotANeighbour, "the cluster file of '", id,
         "' has no link from it; if it should, reload '", id, "'");
  }
}

void Refusals::NoteOtherTask(const std::string& sender, const std::string& task,
                             const Envelope& own) {
  Note(Refusal::kOtherTask, sender,
       absl::StrCat("its task is ", task.empty() ? "another" : "'" + task + "'",
                    ", but that of '", own.recipient, "' is '", own.task, "'"));
}

void Refusals::Count(
    google::protobuf::Map<std::string, uint64_t>& counts) const {
  for (size_t i = 0; i < counts_.size(); ++i) {
    counts[kRefusalNames[i]] = counts_[i];
  }
}

std::vector<std::string> Refusals::Recent() const {
  std::vector<std::string> texts;
  for (const auto& [sender, warning] : warnings_) {
    if (Now() - warning.last <= kWarningLasts) texts.push_back(warning.text);
  }
  return texts;
}

}  // namespace pushsum::net
