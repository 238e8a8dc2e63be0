#include "sim/chaos/trial.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "config/text/errors.h"
#include "config/wiring.h"
#include "core/status_macros.h"
#include "core/topologies.h"
#include "sim/chaos/auditor.h"
#include "sim/chaos/fault_injector.h"

namespace pushsum::sim {
namespace {

using Kind = ChaosProblem::Kind;

std::vector<Link> AnyLinks(uint32_t agents, Random& random) {
  switch (random.Below(6)) {
    case 0:
      return ExponentialLinks(agents);
    case 1:
      return StarLinks(agents);
    case 2:
      return LineLinks(agents);
    default:
      std::vector<Link> links = RingLinks(agents);
      for (uint64_t extra = random.Below(agents + 1); extra > 0; --extra) {
        links.push_back({static_cast<uint32_t>(random.Below(agents)),
                         static_cast<uint32_t>(random.Below(agents))});
      }
      NormalizeLinks(links);
      return links;
  }
}

config::Cluster ChooseCluster(const TrialOptions& options, Random& random) {
  config::Cluster cluster;
  if (options.cluster != nullptr) {
    cluster = *options.cluster;
  } else {
    const uint32_t agents = options.agents.value_or(2 + random.Below(7));
    for (uint32_t i = 0; i < agents; ++i) {
      cluster.agents.emplace_back().id = std::to_string(i);
    }
    cluster.links =
        options.agents ? ExponentialLinks(agents) : AnyLinks(agents, random);
    // Far less patient than the defaults, so that false alarms happen too.
    cluster.protocol.heartbeat = std::chrono::milliseconds(20);
    cluster.protocol.give_up = std::chrono::milliseconds(400);
    if (random.Chance(0.2)) cluster.protocol.algorithm = Algorithm::kRobust;
    if (!options.agents && random.Chance(0.25)) {
      cluster.protocol.membership = MembershipMode::kFixed;
    }
  }
  return cluster;
}

Kind ChooseKind(const TrialOptions& options, Random& random) {
  if (options.agents || options.cluster != nullptr) return Kind::kAverage;
  const uint64_t draw = random.Below(20);
  if (draw >= 4) return Kind::kAverage;
  return draw < 2    ? Kind::kDispatch
         : draw == 2 ? Kind::kNewton
                     : Kind::kGradientTracking;
}

void PlantBug(Plant plant, World& world, Auditor& auditor) {
  if (plant == Plant::kIgnoreEpoch) {
    world.SetTap([](const Agent& receiver, Message& message) {
      message.stamp.epoch = receiver.epoch();
    });
  } else if (plant == Plant::kSingleDoubles) {
    world.SetTap([zeros = std::vector<double>()](const Agent& /*receiver*/,
                                                 Message& message) mutable {
      // The weight keeps its low part, or the loss would be refused outright.
      zeros.assign(message.sums.low.size(), 0);
      zeros.back() = message.sums.low.back();
      message.sums.low = zeros;
    });
  } else if (plant == Plant::kTrustAgreement) {
    auditor.SetTap([](Report& report) {
      for (LinkReport& link : report.links) link.applied_round = UINT64_MAX;
    });
  }
}

// The strongly connected parts that running agents and uncut links make.
std::vector<std::vector<size_t>> TrueParts(const config::Cluster& cluster,
                                           const World& world) {
  std::vector<Link> working;
  for (size_t i = 0; i < cluster.links.size(); ++i) {
    const Link& link = cluster.links[i];
    if (!world.cut(i) && world.agent(link.from) && world.agent(link.to)) {
      working.push_back(link);
    }
  }
  const Components components =
      StronglyConnectedComponents(Adjacency::Out(world.size(), working));
  std::vector<std::vector<size_t>> parts(components.count);
  for (size_t i = 0; i < world.size(); ++i) {
    if (world.agent(i) != nullptr) parts[components.of[i]].push_back(i);
  }
  std::erase(parts, std::vector<size_t>());
  std::ranges::sort(parts);
  return parts;
}

class Trial {
 public:
  Trial(uint64_t seed, const TrialOptions& options)
      : options_(options),
        random_(Mix(0, seed)),
        cluster_(ChooseCluster(options, random_)),
        problem_(ChooseKind(options, random_), cluster_.agents.size(), random_),
        world_(WithPlant(cluster_), random_.Next()),
        injector_(cluster_, world_, problem_, random_,
                  options.plant == Plant::kSameIncarnation),
        auditor_(world_, problem_, injector_.inputs(),
                 config::AgentIds(cluster_)) {
    PlantBug(options.plant, world_, auditor_);
  }

  TrialResult Run() {
    TrialResult result;
    Say(config::Concat(world_.size(), " agents, ", cluster_.links.size(),
                       " links, ", problem_.name(),
                       injector_.heals() ? ", healing" : ", fixed"));
    result.status = Storm(result.faults);
    if (result.status.ok()) result.status = Calm();
    if (!result.status.ok()) Say(std::string(result.status.message()));
    result.messages = world_.messages_sent();
    result.promises_checked = auditor_.promises_checked();
    result.most_record_bytes = world_.most_record_bytes();
    result.ended_split = state_ == State::kPartial;
    return result;
  }

 private:
  config::Cluster WithPlant(config::Cluster cluster) const {
    if (options_.plant == Plant::kNeverGiveUp) {
      cluster.protocol.give_up = std::chrono::hours(1000);
    }
    return cluster;
  }

  void Say(const std::string& text) const {
    if (!options_.narrate) return;
    options_.narrate(
        absl::StrFormat("%9.3fs  %s", Seconds(world_.now()), text));
  }

  absl::StatusOr<Verdict> Look() {
    const Duration length = cluster_.protocol.heartbeat *
                            (1 + static_cast<int64_t>(random_.Below(8))) / 2;
    PUSHSUM_ASSIGN_OR_RETURN(Verdict verdict, auditor_.Wave(length, random_));
    if (std::exchange(state_, verdict.state) != verdict.state) {
      Say(config::Concat("  ", StateName(verdict.state), ": ", verdict.reason));
    }
    return verdict;
  }

  absl::Status Storm(uint64_t& faults) {
    for (const uint64_t planned = 2 + random_.Below(9); faults < planned;
         ++faults) {
      // Some faults come in a rush, and some after all has settled.
      const double wait = random_.Chance(0.4) ? 0.1 : 2;
      const Instant next = world_.now() + std::chrono::duration_cast<Duration>(
                                              cluster_.protocol.give_up * wait *
                                              random_.Uniform());
      if (wait < 1) world_.RunUntil(next);
      while (world_.now() < next) PUSHSUM_RETURN_IF_ERROR(Look().status());
      Say(injector_.Strike());
    }
    return absl::OkStatus();
  }

  absl::Status Calm() {
    Say(injector_.Relent());
    const auto expected = TrueParts(cluster_, world_);
    const Instant deadline = world_.now() + 10 * cluster_.protocol.give_up +
                             std::chrono::seconds(60);
    while (true) {
      PUSHSUM_ASSIGN_OR_RETURN(const Verdict verdict, Look());
      const bool exact =
          state_ == State::kConverged || state_ == State::kPartial;
      if (exact && auditor_.PartsOf(verdict) == expected)
        return absl::OkStatus();
      if (world_.now() > deadline) {
        return absl::InternalError(config::Concat(
            "not every part is exact by the deadline; the state is ",
            StateName(state_), ": ", verdict.reason));
      }
    }
  }

  const TrialOptions& options_;
  Random random_;
  const config::Cluster cluster_;
  const ChaosProblem problem_;
  World world_;
  FaultInjector injector_;
  Auditor auditor_;
  State state_ = State::kConverging;
};

}  // namespace

TrialResult RunTrial(uint64_t seed, const TrialOptions& options) {
  return Trial(seed, options).Run();
}

}  // namespace pushsum::sim
