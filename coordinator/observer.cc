#include "coordinator/observer.h"

#include <algorithm>
#include <utility>

#include "config/wiring.h"
#include "coordinator/poller.h"
#include "core/verdict.h"
#include "net/status/codec.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/supervisor.h"

namespace pushsum::coordinator {
namespace {

constexpr Duration kWatchedPause = std::chrono::milliseconds(10);
constexpr Duration kIdlePause = std::chrono::seconds(2);

// Polling may take a fifth of the time at most, and leaves the agents the rest.
constexpr int kPausePerWave = 4;

}  // namespace

Observer::Observer(net::Deployment deployment, const net::Security& security)
    : deployment_(std::make_shared<net::Deployment>(std::move(deployment))),
      thread_([this, security] { Run(security); }) {}

Observer::~Observer() {
  Stop();
  thread_.join();
}

void Observer::Configure(net::Deployment deployment) {
  const MutexLock lock(mutex_);
  deployment_ = std::make_shared<net::Deployment>(std::move(deployment));
}

std::shared_ptr<const net::Deployment> Observer::deployment() const {
  const MutexLock lock(mutex_);
  return deployment_;
}

Observer::StatusPtr Observer::Fresh() {
  const MutexLock lock(mutex_);
  const uint64_t wave = waves_wanted_ = waves_begun_ + 1;
  wanted_.notify_all();
  while (!stopped_ && !HasAfter(wave - 1)) published_.wait(mutex_);
  // A proof takes two waves, and the one before may be from long ago.
  if (!stopped_ && latest_->state() == v1::STATE_CONVERGING) {
    waves_wanted_ = std::max(waves_wanted_, wave + 1);
    wanted_.notify_all();
    while (!stopped_ && !HasAfter(wave)) published_.wait(mutex_);
  }
  return stopped_ ? nullptr : latest_;
}

Observer::StatusPtr Observer::After(uint64_t sequence, Duration timeout) {
  const MutexLock lock(mutex_);
  ++watchers_;
  wanted_.notify_all();
  published_.wait_for(mutex_, timeout,
                      [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
                        return stopped_ || HasAfter(sequence);
                      });
  --watchers_;
  return !stopped_ && HasAfter(sequence) ? latest_ : nullptr;
}

Observer::StatusPtr Observer::Latest() const {
  const MutexLock lock(mutex_);
  return latest_;
}

void Observer::Stop() {
  const MutexLock lock(mutex_);
  stopped_ = true;
  wanted_.notify_all();
  published_.notify_all();
}

bool Observer::stopped() const {
  const MutexLock lock(mutex_);
  return stopped_;
}

void Observer::Run(const net::Security& security) {
  const Instant started = Now();
  Poller poller(security);
  Watchdog watchdog;
  Duration last_took{};
  std::shared_ptr<const net::Deployment> polled;
  const MutexLock lock(mutex_);
  while (!stopped_) {
    const uint64_t wave = ++waves_begun_;
    const bool reloaded = std::exchange(polled, deployment_) != deployment_;
    mutex_.unlock();

    const Instant begun = Now();
    watchdog.Feed(begun);
    if (reloaded) poller.Configure(polled->cluster);
    auto status = std::make_shared<v1::ClusterStatus>(Observe(poller, *polled));
    status->set_sequence(wave);
    status->set_uptime_seconds(Seconds(Now() - started));

    mutex_.lock();
    if (!latest_ || latest_->state() != status->state()) {
      Log(Level::kInfo, "state", net::StateName(status->state()), ": ",
          status->reason());
    }
    latest_ = std::move(status);
    published_.notify_all();
    // One slow wave, such as the first, says little about the next.
    const Duration took = Now() - begun;
    Pause(std::min(took, last_took));
    last_took = took;
  }
}

void Observer::Pause(Duration wave_took) {
  using std::chrono::steady_clock;
  const auto now = steady_clock::now();
  const auto called = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return stopped_ || waves_wanted_ > waves_begun_;
  };
  const Duration fair = std::min(wave_took * kPausePerWave, kIdlePause);
  const bool moving =
      latest_->state() == v1::STATE_CONVERGING ||
      std::ranges::none_of(latest_->agents(), &v1::AgentStatus::up);
  const Duration watched = moving ? kWatchedPause : kIdlePause / 8;
  if (wanted_.wait_until(mutex_, now + std::max(watched, fair), called)) return;
  wanted_.wait_until(mutex_, now + kIdlePause,
                     [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
                       return called() || watchers_ > 0;
                     });
}

v1::ClusterStatus Observer::Observe(Poller& poller,
                                    const net::Deployment& deployment) {
  const config::Cluster& cluster = deployment.cluster;
  std::vector<v1::AgentStatus> agents = poller.Wave();
  std::vector<Report> reports;
  for (v1::AgentStatus& agent : agents) {
    if (!agent.up()) continue;
    absl::StatusOr<Report> report = net::DecodeReport(agent);
    if (report.ok()) {
      reports.push_back(*std::move(report));
    } else {
      agent.set_up(false);
      agent.add_warnings(std::string(report.status().message()));
    }
  }
  const Verdict verdict = Judge(config::AgentIds(cluster), earlier_, reports);
  earlier_ = std::move(reports);

  v1::ClusterStatus status =
      net::AssembleStatus(cluster, verdict, std::move(agents));
  for (v1::LinkStatus& link : *status.mutable_links()) losses_.Measure(link);
  if (cluster.faults) status.set_proxy_address(cluster.proxy.control);
  status.set_launcher_address(deployment.launcher);
  return status;
}

}  // namespace pushsum::coordinator
