#include "sim/chaos/trial.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "config/wiring.h"
#include "core/status_macros.h"
#include "core/topologies.h"
#include "sim/chaos/answer_checker.h"
#include "sim/chaos/auditor.h"
#include "sim/chaos/fault_injector.h"

namespace pushsum::sim {
namespace {

using Kind = ChaosProblem::Kind;

std::vector<Link> AnyLinks(uint32_t agents, Random& random) {
  switch (random.Below(7)) {
    case 0:
      return ExponentialLinks(agents);
    case 1:
      return StarLinks(agents);
    case 2:
      return LineLinks(agents);
    case 3:
      return RingLinks(agents);
    case 4:
      return RandomLinks(agents, 2, random.Next());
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

Kind ChooseKind(const TrialOptions& options, Random& random) {
  if (options.agents || options.cluster != nullptr) return Kind::kAverage;
  const uint64_t draw = random.Below(20);
  if (draw >= 4) return Kind::kAverage;
  return draw == 0   ? Kind::kDispatch
         : draw == 1 ? Kind::kTreeDispatch
         : draw == 2 ? Kind::kNewton
                     : Kind::kGradientTracking;
}

config::Cluster ChooseCluster(const TrialOptions& options, Kind kind,
                              Random& random) {
  if (options.cluster != nullptr) return *options.cluster;
  config::Cluster cluster;
  Protocol& protocol = cluster.protocol;
  if (kind == Kind::kTreeDispatch ||
      (kind == Kind::kAverage && random.Chance(0.4))) {
    protocol.mixing = MixingKind::kTree;
  } else if (random.Chance(0.2)) {
    protocol.algorithm = Algorithm::kRobust;
  }
  // Gossip on a long ring would take most of the time, and show nothing more.
  const bool larger =
      protocol.mixing == MixingKind::kTree && random.Chance(0.2);
  const uint32_t agents =
      options.agents.value_or(2 + random.Below(larger ? 15 : 7));
  for (uint32_t i = 0; i < agents; ++i)
    cluster.agents.emplace_back().id = std::to_string(i);
  cluster.links =
      options.agents ? ExponentialLinks(agents) : AnyLinks(agents, random);
  // Far less patient than the defaults, so that false alarms happen too. A few
  // wait long enough for links to be given up on early.
  protocol.heartbeat = std::chrono::milliseconds(20);
  protocol.give_up = std::chrono::milliseconds(
      !options.agents && random.Chance(0.03) ? 3000 : 400);
  if (!options.agents && random.Chance(0.25))
    protocol.membership = MembershipMode::kFixed;
  return cluster;
}

World MakeWorld(const config::Cluster& cluster, Plant plant, uint64_t seed) {
  World world(cluster, seed);
  PlantBug(plant, world);
  return world;
}

// The strongly connected parts that running agents and uncut links make.
std::vector<std::vector<size_t>> TrueParts(const config::Cluster& cluster,
                                           const World& world) {
  std::vector<Link> working;
  for (size_t i = 0; i < cluster.links.size(); ++i) {
    const Link& link = cluster.links[i];
    if (!world.cut(i) && world.member(link.from) && world.member(link.to)) {
      working.push_back(link);
    }
  }
  const Components components =
      StronglyConnectedComponents(Adjacency::Out(world.size(), working));
  std::vector<std::vector<size_t>> parts(components.count);
  for (size_t i = 0; i < world.size(); ++i) {
    if (world.member(i) != nullptr) parts[components.of[i]].push_back(i);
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
        kind_(ChooseKind(options, random_)),
        cluster_(ChooseCluster(options, kind_, random_)),
        problem_(kind_, cluster_.agents.size(), random_),
        history_(cluster_.agents.size()),
        world_(MakeWorld(cluster_, options.plant, random_.Next())),
        checker_(world_, problem_, history_, config::AgentIds(cluster_)),
        injector_(cluster_, world_, problem_, history_, random_,
                  options.plant == Plant::kSameIncarnation),
        auditor_(
            world_, problem_, history_,
            [this](Instant end) { injector_.RunUntil(end); },
            config::AgentIds(cluster_)) {}

  TrialResult Run() {
    TrialResult result;
    // Inputs that move leave the coordinator nothing to promise, so some rest.
    const bool moving = random_.Chance(0.6);
    const Duration every =
        cluster_.protocol.heartbeat * (1 << random_.Below(7)) / 8;
    if (moving) injector_.MoveInputs(every);
    Say(config::Concat(
        world_.size(), " agents, ", cluster_.links.size(), " links, ",
        problem_.name(),
        cluster_.protocol.mixing == MixingKind::kTree ? " on a tree" : "",
        injector_.heals() ? ", healing" : ", fixed",
        moving ? ", a new input every " + config::FormatDuration(every) : ""));
    result.status = Storm(result.faults);
    if (result.status.ok()) Say(injector_.Relent());
    if (result.status.ok() && moving) result.status = AwaitAnswers();
    if (result.status.ok()) result.status = Calm();
    if (!result.status.ok()) Say(std::string(result.status.message()));
    result.messages = world_.messages_sent();
    result.promises_checked = auditor_.promises_checked();
    result.answers_checked = checker_.answers_checked();
    result.most_record_bytes = world_.most_record_bytes();
    result.ended_split = state_ == State::kPartial;
    return result;
  }

 private:
  void Say(const std::string& text) const {
    if (!options_.narrate) return;
    options_.narrate(
        absl::StrFormat("%9.3fs  %s", Seconds(world_.now()), text));
  }

  absl::StatusOr<Verdict> Look() {
    const Duration length = cluster_.protocol.heartbeat *
                            (1 + static_cast<int64_t>(random_.Below(8))) / 2;
    PUSHSUM_ASSIGN_OR_RETURN(Verdict verdict, auditor_.Wave(length, random_));
    PUSHSUM_RETURN_IF_ERROR(checker_.status());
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
      if (wait < 1) injector_.RunUntil(next);
      while (world_.now() < next) PUSHSUM_RETURN_IF_ERROR(Look().status());
      Say(injector_.Strike());
    }
    return absl::OkStatus();
  }

  Instant Deadline() const {
    return world_.now() + 10 * cluster_.protocol.give_up +
           std::chrono::seconds(60);
  }

  // However fast the inputs move, every agent must keep getting answers.
  absl::Status AwaitAnswers() {
    constexpr uint64_t kAnswers = 3;
    const Instant deadline = Deadline();
    std::vector<uint64_t> enough(world_.size());
    for (size_t i = 0; i < enough.size(); ++i)
      enough[i] = checker_.answers_of(i) + kAnswers;
    for (size_t i = 0; i < enough.size(); ++i) {
      while (world_.member(i) != nullptr &&
             checker_.answers_of(i) < enough[i]) {
        PUSHSUM_RETURN_IF_ERROR(Look().status());
        if (world_.now() <= deadline) continue;
        return absl::InternalError(
            config::Concat("agent ", cluster_.agents[i].id,
                           " gets no answers while inputs move: ",
                           world_.member(i)->status().reason));
      }
    }
    injector_.MoveInputs(std::nullopt);
    Say("the inputs stop moving");
    return absl::OkStatus();
  }

  // Whether each agent says by itself that nothing more is to come.
  bool AllSettled() const {
    for (size_t i = 0; i < world_.size(); ++i) {
      if (world_.member(i) == nullptr) continue;
      const State own = world_.member(i)->status().state;
      if (own != State::kConverged && own != State::kPartial) return false;
    }
    return true;
  }

  absl::Status Calm() {
    const auto expected = TrueParts(cluster_, world_);
    const Instant deadline = Deadline();
    while (true) {
      PUSHSUM_ASSIGN_OR_RETURN(const Verdict verdict, Look());
      const bool exact =
          state_ == State::kConverged || state_ == State::kPartial;
      if (exact && auditor_.PartsOf(verdict) == expected && AllSettled()) {
        return absl::OkStatus();
      }
      if (world_.now() > deadline) {
        return absl::InternalError(config::Concat(
            "not every part is exact by the deadline; the state is ",
            StateName(state_), ": ", verdict.reason));
      }
    }
  }

  const TrialOptions& options_;
  Random random_;
  const Kind kind_;
  const config::Cluster cluster_;
  const ChaosProblem problem_;
  InputHistory history_;
  World world_;
  AnswerChecker checker_;
  FaultInjector injector_;
  Auditor auditor_;
  State state_ = State::kConverging;
};

}  // namespace

TrialResult RunTrial(uint64_t seed, const TrialOptions& options) {
  return Trial(seed, options).Run();
}

}  // namespace pushsum::sim
