#include "sim/chaos/fault_injector.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "config/fault_values.h"
#include "config/file/topology_section.h"
#include "config/text/values.h"

namespace pushsum::sim {

FaultInjector::FaultInjector(const config::Cluster& cluster, World& world,
                             const ChaosProblem& problem, InputHistory& history,
                             Random& random, bool reuse_incarnations)
    : cluster_(cluster),
      world_(world),
      problem_(problem),
      history_(history),
      random_(random),
      reuse_incarnations_(reuse_incarnations),
      machines_(world.size()) {
  const Faults general = AnyFaults();
  for (size_t link = 0; link < cluster.links.size(); ++link) {
    if (!cluster.faults)
      world.faults(link) = random.Chance(0.2) ? AnyFaults() : general;
  }
  for (size_t i = 0; i < world.size(); ++i) {
    history.Set(i, problem.RandomInput(random), world.now());
    Restart(i);
  }
}

Faults FaultInjector::AnyFaults() {
  const auto up_to_ms = [this](uint64_t most) {
    return std::chrono::milliseconds(1 + random_.Below(most));
  };
  constexpr double kLosses[] = {0, 0, 0.1, 0.3, 0.3, 0.6, 0.9};
  Faults faults;
  faults.loss = kLosses[random_.Below(std::size(kLosses))];
  if (random_.Chance(0.2)) faults.burst = 10 + random_.Below(20);
  if (random_.Chance(0.3)) faults.delay = up_to_ms(10);
  if (random_.Chance(0.3))
    faults.jitter = up_to_ms(random_.Chance(0.3) ? 300 : 10);
  if (random_.Chance(0.3)) faults.duplicate = 0.3;
  return faults;
}

std::string FaultInjector::Strike() {
  const size_t agent = random_.Below(world_.size());
  const std::string& id = cluster_.agents[agent].id;
  const uint64_t draw = random_.Below(12);
  if (world_.member(agent) == nullptr || draw < 2) return Restart(agent);
  if (draw < 4) return Stop(agent);
  if (draw < 7 || cluster_.links.empty()) return SetInput(agent);
  if (draw < 9) return ChangeLink(random_.Below(cluster_.links.size()));
  if (draw == 9) return Partition();
  if (draw == 10) {
    const auto length =
        Duration(random_.Below(2 * cluster_.protocol.give_up.count()));
    world_.Freeze(agent, world_.now() + length);
    return absl::StrCat("freeze ", id, " for ", config::FormatDuration(length));
  }
  Mend();
  return "mend every cut";
}

std::string FaultInjector::Restart(size_t agent) {
  constexpr uint64_t kStartOfTime = 1'700'000'000;
  Machine& machine = machines_[agent];
  std::string story = absl::StrCat("restart ", cluster_.agents[agent].id);
  if (const Member* running = world_.member(agent)) {
    machine.progress = running->task().SaveProgress();
  }
  if (random_.Chance(0.3)) {
    machine.clock_behind_seconds += random_.Below(1000);
    story += ", its clock set back";
  }
  if (random_.Chance(0.5)) {
    machine = {0, {}, machine.clock_behind_seconds};
    history_.Set(agent, problem_.RandomInput(random_), world_.now());
    story += ", without its state";
  }
  const auto clock = kStartOfTime +
                     static_cast<uint64_t>(Seconds(world_.now())) -
                     machine.clock_behind_seconds;
  machine.incarnation =
      reuse_incarnations_
          ? 1
          : NextIncarnation(machine.incarnation, clock, random_.Next());
  std::unique_ptr<Task> task =
      problem_.MakeTask(agent, history_.current()[agent]);
  task->RestoreProgress(machine.progress);
  world_.Start(
      agent, machine.incarnation, std::move(task),
      Duration(1000 + random_.Below(random_.Chance(0.3) ? 9000 : 2000)));
  return story;
}

std::string FaultInjector::Stop(size_t agent) {
  const bool cleanly = random_.Chance(0.3);
  if (cleanly) {
    world_.Change(agent, [](Member& leaving) { leaving.Leave(); });
    RunUntil(world_.now() + cluster_.protocol.heartbeat / 2);
  }
  machines_[agent].progress = world_.member(agent)->task().SaveProgress();
  world_.Kill(agent);
  return absl::StrCat(cleanly ? "shut down " : "kill ",
                      cluster_.agents[agent].id);
}

void FaultInjector::ChangeInput(size_t agent) {
  const ChaosProblem::Input input = problem_.RandomInput(random_);
  world_.Change(agent, [&](Member& running) {
    if (running.SetInput(input).ok()) history_.Set(agent, input, world_.now());
  });
}

std::string FaultInjector::SetInput(size_t agent) {
  ChangeInput(agent);
  return absl::StrCat("set ", cluster_.agents[agent].id, " to ",
                      absl::StrJoin(history_.current()[agent], " "));
}

void FaultInjector::MoveInputs(std::optional<Duration> every) {
  move_every_ = every.value_or(Duration(0));
  next_move_ = every ? world_.now() : Instant::max();
}

void FaultInjector::RunUntil(Instant end) {
  for (; next_move_ <= end;
       next_move_ += Duration(1 + random_.Below(2 * move_every_.count()))) {
    world_.RunUntil(next_move_);
    const size_t agent = random_.Below(world_.size());
    if (world_.member(agent) == nullptr || world_.frozen(agent)) continue;
    ChangeInput(agent);
    if (!random_.Chance(0.1)) continue;
    world_.Change(agent,
                  [&](Member& asked) { asked.AskForFresh(world_.now()); });
  }
  world_.RunUntil(end);
}

std::string FaultInjector::ChangeLink(size_t link) {
  const Link& ends = cluster_.links[link];
  const std::string name = config::LinkText(cluster_, ends);
  if (random_.Chance(0.6)) {
    world_.SetCut(link, !world_.cut(link));
    if (!world_.cut(link)) return "mend " + name;
    // The others may then agree while news waits on the dead link.
    const bool with_news =
        world_.member(ends.from) != nullptr && random_.Chance(0.7);
    return "cut " + name + (with_news ? ", and " + SetInput(ends.from) : "");
  }
  world_.faults(link) = AnyFaults();
  return absl::StrCat("give ", name, " ",
                      absl::StrJoin(config::FormatFaults(world_.faults(link)),
                                    " ", absl::PairFormatter("=")));
}

std::string FaultInjector::Partition() {
  const size_t boundary = random_.Below(world_.size());
  const bool one_way = random_.Chance(0.5);
  for (size_t i = 0; i < cluster_.links.size(); ++i) {
    const bool from_below = cluster_.links[i].from <= boundary;
    const bool to_below = cluster_.links[i].to <= boundary;
    if (from_below != to_below && (from_below || !one_way))
      world_.SetCut(i, true);
  }
  return absl::StrCat("partition after ", cluster_.agents[boundary].id,
                      one_way ? ", one way" : "");
}

void FaultInjector::Mend() {
  for (size_t link = 0; link < cluster_.links.size(); ++link)
    world_.SetCut(link, false);
}

std::string FaultInjector::Relent() {
  Faults mild;
  mild.loss = 0.1;
  for (size_t link = 0; link < cluster_.links.size(); ++link)
    world_.faults(link) = mild;
  const bool mends = !heals() || random_.Chance(0.4);
  if (mends) Mend();
  bool anyone = false;
  for (size_t i = 0; i < world_.size(); ++i) {
    const bool last_chance = !anyone && i + 1 == world_.size();
    if (world_.member(i) == nullptr && (mends || last_chance)) Restart(i);
    anyone |= world_.member(i) != nullptr;
  }
  return mends ? "the faults end, and all is mended"
               : "the faults end, but the dead stay dead and the cuts stay";
}

}  // namespace pushsum::sim
