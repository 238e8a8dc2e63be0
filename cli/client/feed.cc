#include "cli/client/feed.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <utility>

#include "config/text/errors.h"
#include "config/text/names.h"
#include "net/limits.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

constexpr Duration kLookForRestartEvery = std::chrono::milliseconds(500);
constexpr Duration kFeedCallTimeout = std::chrono::seconds(10);

bool MayPass(const grpc::Status& failure) {
  return failure.error_code() != grpc::PERMISSION_DENIED &&
         failure.error_code() != grpc::UNAUTHENTICATED &&
         failure.error_code() != grpc::UNIMPLEMENTED;
}

}  // namespace

v1::Input EncodeInput(const config::NamedInput& input) {
  v1::Input out;
  out.mutable_values()->Add(input.values.begin(), input.values.end());
  for (const config::NamedReading& reading : input.readings) {
    if (reading.value == kNoReading) {
      out.add_withdraw(reading.name);
    } else {
      (*out.mutable_readings())[reading.name] = reading.value;
    }
  }
  return out;
}

std::vector<Field> FieldsOf(const v1::AgentStatus& agent) {
  std::vector<Field> fields;
  for (const v1::ReadingStatus& reading : agent.readings()) {
    Field& field = fields.emplace_back(Field{reading.field()});
    if (reading.has_expire_seconds())
      field.expire = Duration(std::llround(1e6 * reading.expire_seconds()));
  }
  return fields;
}

Feed::Feed(AgentClient agent, Warn warn)
    : agent_(std::move(agent)), warn_(std::move(warn)) {}

void Feed::Add(config::NamedInput input, std::string origin, Instant read_at) {
  waiting_.push_back({std::move(input), std::move(origin), read_at});
}

void Feed::Refuse(const std::string& origin, const std::string& why) {
  ++refused_;
  warn_(Printable(origin + ": " + why));
}

absl::Status Feed::delay() const {
  return waiting_.empty() ? absl::OkStatus() : trouble_;
}

// Drops each reading that a later one replaces.
void Feed::KeepLatest(std::vector<Item>& items) {
  std::set<std::string> names;
  std::set<size_t> lengths;
  for (auto item = items.rbegin(); item != items.rend(); ++item) {
    std::erase_if(item->input.readings, [&](const config::NamedReading& each) {
      return !names.insert(each.name).second;
    });
    if (!lengths.insert(item->input.values.size()).second)
      item->input.values.clear();
  }
  std::erase_if(items, [](const Item& item) { return item.input.empty(); });
}

grpc::Status Feed::Look() {
  if (!stub_) stub_ = v1::Agent::NewStub(agent_.client().Dial(agent_.agent()));
  grpc::ClientContext context;
  context.set_deadline(After(kFeedCallTimeout));
  v1::StatusRequest request;
  request.set_max_coordinates(1);
  v1::AgentStatus status;
  grpc::Status end = stub_->GetStatus(&context, request, &status);
  if (!end.ok()) return end;
  if (status_.up() && status.id() != status_.id()) {
    return {grpc::FAILED_PRECONDITION,
            config::Concat(agent_.agent().address, " is now agent ",
                           config::Quoted(status.id()))};
  }
  if (status.incarnation() != status_.incarnation()) {
    waiting_.insert(waiting_.begin(), delivered_.begin(), delivered_.end());
    if (!std::exchange(delivered_, {}).empty()) KeepLatest(waiting_);
  }
  status_ = std::move(status);
  return end;
}

// Gives each of a summary's readings its name, and refuses unknown names.
void Feed::CheckNames() {
  if (waiting_.empty() || status_.readings().empty()) return;
  const std::vector<Field> fields = FieldsOf(status_);
  for (Item& item : waiting_) {
    const auto matched =
        config::MatchFields(fields, std::exchange(item.input, {}));
    if (!matched.ok()) {
      Refuse(item.origin, std::string(matched.status().message()));
      continue;
    }
    for (const config::FieldValue& each : *matched)
      item.input.readings.push_back({fields[each.field].name, each.value});
  }
  std::erase_if(waiting_, [](const Item& item) { return item.input.empty(); });
}

grpc::Status Feed::Send(std::span<const Item> items,
                        v1::InputsTaken& reply) const {
  grpc::ClientContext context;
  context.set_deadline(After(kFeedCallTimeout));
  const auto stream = stub_->StreamInputs(&context, &reply);
  for (const Item& item : items) {
    v1::Input input = EncodeInput(item.input);
    input.set_age_seconds(Seconds(Now() - item.read_at));
    if (!stream->Write(input)) break;
  }
  stream->WritesDone();
  return stream->Finish();
}

// Sends the first few that are waiting, in one call.
grpc::Status Feed::Deliver(size_t count) {
  const std::span items = std::span(waiting_).first(count);
  v1::InputsTaken reply;
  grpc::Status end = Send(items, reply);
  if (!end.ok()) return end;
  for (const v1::RefusedReading& refusal : reply.refused()) {
    if (refusal.input() >= count) continue;
    Item& item = items[refusal.input()];
    Refuse(item.origin, refusal.reason());
    std::erase_if(item.input.readings, [&](const config::NamedReading& each) {
      return config::SameName(each.name, refusal.field());
    });
  }
  for (Item& item : items) {
    if (!std::exchange(item.repeated, true) && !item.input.empty()) ++taken_;
    delivered_.push_back(std::move(item));
  }
  KeepLatest(delivered_);
  waiting_.erase(waiting_.begin(), waiting_.begin() + count);
  return end;
}

grpc::Status Feed::DeliverAll() {
  CheckNames();
  // Few enough that the reply can list a refusal of each of their readings.
  size_t most = std::max<size_t>(
      1, net::kMaxRefusalsListed / std::max(status_.readings_size(), 1));
  while (!waiting_.empty()) {
    const size_t count = std::min(most, waiting_.size());
    grpc::Status end = Deliver(count);
    if (end.error_code() != grpc::INVALID_ARGUMENT) {
      if (!end.ok()) return end;
    } else if (count > 1) {
      most = 1;  // To find out which one is bad.
    } else {
      Refuse(waiting_[0].origin, end.error_message());
      waiting_.erase(waiting_.begin());
    }
  }
  return grpc::Status::OK;
}

absl::Status Feed::Tend(bool look) {
  grpc::Status end;
  if (look || Now() >= next_look_) {
    end = Look();
    next_look_ = Now() + kLookForRestartEvery;
  }
  if (end.ok() && stub_) end = DeliverAll();
  if (!end.ok()) {
    if (!MayPass(end)) return agent_.client().Explain(agent_.agent(), end);
    stub_.reset();
    if (trouble_.ok()) {
      trouble_ = agent_.client().Explain(agent_.agent(), end);
      warn_(Printable(config::Concat(
          trouble_.message(),
          "; the latest input is kept until it can be delivered")));
    }
  } else if (stub_ && !std::exchange(trouble_, absl::OkStatus()).ok()) {
    warn_(Printable(
        config::Concat("agent ", status_.id(), " takes inputs again")));
  }
  if (!stub_) {
    CheckNames();
    KeepLatest(waiting_);
  }
  return absl::OkStatus();
}

}  // namespace pushsum::cli
