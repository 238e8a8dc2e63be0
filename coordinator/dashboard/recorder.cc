#include "coordinator/dashboard/recorder.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "net/status/codec.h"
#include "nlohmann/json.hpp"
#include "runtime/clock.h"

namespace pushsum::coordinator {
namespace {

constexpr Duration kBriskSampling = std::chrono::milliseconds(50);
constexpr Duration kCalmSampling = std::chrono::milliseconds(250);
constexpr Duration kLookLasts = std::chrono::seconds(2);

net::Json ShortStatusJson(v1::ClusterStatus status) {
  net::Truncate(status, History::kMaxCoordinates);
  return net::ToJson(status);
}

uint64_t DimensionOf(const v1::ClusterStatus& status) {
  uint64_t dimension = 0;
  for (const v1::AgentStatus& agent : status.agents()) {
    dimension = std::max(dimension, agent.dimension());
  }
  return dimension;
}

// JavaScript would reorder the keys of `fields` that look like numbers.
std::vector<std::string> FieldNamesOf(const Observer::StatusPtr& status) {
  std::vector<std::string> names;
  if (!status) return names;
  for (const v1::FieldSummary& field : status->fields())
    names.push_back(field.name());
  return names;
}

}  // namespace

Recorder::Recorder(Observer& observer)
    : observer_(observer),
      history_(absl::GetCurrentTimeNanos()),
      thread_([this] { Run(); }) {}

Recorder::~Recorder() {
  {
    const MutexLock lock(mutex_);
    stopped_ = true;
  }
  stopping_.notify_all();
  thread_.join();
}

net::Json Recorder::Look(const History::Query& query) {
  mutex_.lock();
  watched_until_ = Now() + kLookLasts;
  const Observer::StatusPtr status = latest_;
  net::Json history = history_.ToJson(query);
  mutex_.unlock();
  return {{"status", status ? ShortStatusJson(*status) : net::Json()},
          {"dimension", status ? DimensionOf(*status) : 0},
          {"field_names", FieldNamesOf(status)},
          {"history", std::move(history)}};
}

void Recorder::Run() {
  const MutexLock lock(mutex_);
  while (!stopped_) {
    const bool watched = Now() < watched_until_;
    const uint64_t seen = latest_ ? latest_->sequence() : 0;
    mutex_.unlock();
    Observer::StatusPtr status =
        watched ? observer_.After(seen, kCalmSampling) : observer_.Latest();
    mutex_.lock();
    if (status && status->sequence() > seen) {
      history_.Add(*status);
      latest_ = std::move(status);
    }
    const bool brisk = watched || !latest_ || latest_->members() == 0 ||
                       latest_->state() == v1::STATE_CONVERGING;
    stopping_.wait_for(
        mutex_, brisk ? kBriskSampling : kCalmSampling,
        [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return stopped_; });
  }
}

}  // namespace pushsum::coordinator
