// The half of the daemon that takes inputs in, from callers and from files.

#include <algorithm>
#include <cmath>
#include <utility>

#include "agentd/daemon.h"
#include "config/table/input_file.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "net/numbers.h"
#include "runtime/clock.h"

namespace pushsum::agentd {
namespace {

absl::Status LeftUnchanged(const absl::Status& unsaved) {
  if (unsaved.ok()) return unsaved;
  return absl::ResourceExhaustedError(
      absl::StrCat("the input is unchanged: ", unsaved.message()));
}

absl::Status CheckUnnamed(const v1::Input& input) {
  if (input.readings().empty() && input.withdraw().empty())
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      "readings have names only under `kind: summary`; give one number for "
      "each coordinate");
}

// What a file says can be read again after a restart, so it goes to disk only
// where it replaces a reading that was set.
Saving SavingAfterFile(const Readings& before, const Readings& after) {
  const auto still_set = [](const Readings::Slot& old,
                            const Readings::Slot& now) {
    return !old.was_set || old == now;
  };
  return std::ranges::equal(before.slots(), after.slots(), still_set)
             ? Saving::kNeedless
             : Saving::kWanted;
}

}  // namespace

void Daemon::AdoptInputs(Setup& setup) {
  files_ = std::make_shared<std::vector<FileWatch>>(std::move(setup.files));
  sensors_ = setup.sensors;
}

void Daemon::BeginLifeOnLoop(Setup setup) {
  served_sensors_ = std::move(setup.sensors);
  dimension_is_guess_ = setup.resize != nullptr;
  resize_warning_.clear();
  file_warnings_.assign(setup.file_troubles.size(), "");
  for (size_t file = 0; file < file_warnings_.size(); ++file)
    Warn(file_warnings_[file], setup.file_troubles[file]);
  node_->Begin(std::move(setup));
  next_expiry_ = served_sensors_ ? Instant::min() : Instant::max();
}

// Until it has an input or an answer, nothing has confirmed the guess.
bool Daemon::MayResize() {
  const Member& member = node_->member();
  return dimension_is_guess_ && member.input().empty() &&
         member.answer() == nullptr;
}

absl::Status Daemon::Resize(size_t dimension) {
  PUSHSUM_ASSIGN_OR_RETURN(Setup setup, LoadSetup(flags_, security_));
  if (setup.resize) setup.task = setup.resize(dimension);
  PUSHSUM_RETURN_IF_ERROR(CheckReloadable(setup));
  return ReplaceLife(std::move(setup));
}

absl::Status Daemon::CheckInput(const v1::Input& input) {
  if (served_sensors_) return served_sensors_->Check(input);
  PUSHSUM_RETURN_IF_ERROR(CheckUnnamed(input));
  return CheckValues(net::AsSpan(input.values()));
}

absl::Status Daemon::CheckValues(std::span<const double> values) {
  const Task& task = node_->member().task();
  if (!MayResize() || values.empty()) return task.CheckInput(values);
  // Any length will do, so the task is asked only about the least usable value.
  const double worst = *std::ranges::max_element(values, {}, [](double value) {
    return std::isnan(value) ? HUGE_VAL : std::abs(value);
  });
  return task.CheckInput(std::vector(task.dimension(), worst));
}

absl::StatusOr<std::vector<v1::RefusedReading>> Daemon::SetInputs(
    std::span<const v1::Input> inputs) {
  const MutexLock lock(mutex_);
  std::vector<v1::RefusedReading> refused;
  if (!sensors_) {
    PUSHSUM_RETURN_IF_ERROR(CheckUnnamed(inputs.back()));
    PUSHSUM_RETURN_IF_ERROR(
        ChangeInput(net::AsSpan(inputs.back().values()), /*configured=*/false));
    return refused;
  }
  Sensors changed = *sensors_;
  for (size_t i = 0; i < inputs.size(); ++i) {
    PUSHSUM_RETURN_IF_ERROR(changed.Check(inputs[i]));
    for (v1::RefusedReading& refusal : changed.Set(inputs[i], Now()))
      refused.emplace_back(std::move(refusal)).set_input(i);
  }
  PUSHSUM_RETURN_IF_ERROR(
      ChangeReadings(std::move(changed), Saving::kRequired));
  return refused;
}

absl::Status Daemon::ChangeInput(std::span<const double> input,
                                 bool configured) {
  absl::Status status;
  bool resizes = false;
  loop_->Call([&] {
    status = CheckValues(input);
    resizes = input.size() != node_->member().task().dimension() && MayResize();
  });
  PUSHSUM_RETURN_IF_ERROR(status);
  if (resizes) {
    PUSHSUM_RETURN_IF_ERROR(Resize(input.size()));
    loop_->Call([&] { status = node_->member().task().CheckInput(input); });
    PUSHSUM_RETURN_IF_ERROR(status);
  }
  PUSHSUM_RETURN_IF_ERROR(
      LeftUnchanged(keeper_.RememberInput(input, configured)));
  loop_->Call([&] { status = node_->member().SetInput(input); });
  return status;
}

absl::Status Daemon::ChangeReadings(Sensors changed, Saving saving) {
  PUSHSUM_RETURN_IF_ERROR(
      LeftUnchanged(keeper_.RememberReadings(changed, saving)));
  sensors_ = changed;
  loop_->Call([&] {
    served_sensors_ = std::move(changed);
    next_expiry_ = Instant::min();
    ApplyReadings(Now());
  });
  return absl::OkStatus();
}

void Daemon::ApplyReadings(Instant now) {
  if (now < next_expiry_) return;
  const Readings& readings = served_sensors_->readings();
  // Readings lets through nothing that a summary refuses.
  node_->member().SetInput(readings.InputAt(now)).IgnoreError();
  next_expiry_ = readings.NextExpiry(now);
  std::vector<std::string> warnings = readings.Warnings(now);
  for (const std::string& warning : warnings) {
    if (std::ranges::count(reading_warnings_, warning) == 0)
      Log(Level::kWarning, "reading", warning);
  }
  reading_warnings_ = std::move(warnings);
}

absl::Status Daemon::ReloadInput(const Setup& setup) {
  if (sensors_) {
    Sensors changed = *sensors_;
    changed.Reload(*setup.sensors, Now());
    return ChangeReadings(std::move(changed), Saving::kWanted);
  }
  const std::span<const double> input = setup.task->input();
  // A file is followed as it is, and may be half-written just now.
  if (!files_->empty() || input.empty() ||
      std::ranges::equal(input, keeper_.configured_input()))
    return absl::OkStatus();
  return ChangeInput(input, /*configured=*/true);
}

absl::Status Daemon::HearFile(size_t file, const std::string& path,
                              const FileReading& reading) {
  if (sensors_) {
    Sensors changed = *sensors_;
    PUSHSUM_RETURN_IF_ERROR(changed.HearFile(file, reading));
    const Saving saving =
        SavingAfterFile(sensors_->readings(), changed.readings());
    return ChangeReadings(std::move(changed), saving);
  }
  PUSHSUM_RETURN_IF_ERROR(reading.text.status());
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<double> input,
                           config::ParseInputFile(*reading.text, path));
  if (std::ranges::equal(input, keeper_.configured_input()))
    return absl::OkStatus();
  return config::Place{path}.Locate(ChangeInput(input, /*configured=*/true));
}

bool Daemon::FollowInputs() {
  std::shared_ptr<std::vector<FileWatch>> files;
  bool may_resize = false;
  {
    const MutexLock lock(mutex_);
    size_t heard = 0;
    loop_->Call([&] {
      may_resize = MayResize();
      heard = node_->longer_dimension_heard();
    });
    if (may_resize && heard != 0) NoteWarning(resize_warning_, Resize(heard));
    files = files_;
  }
  for (size_t file = 0; file < files->size(); ++file) {
    // Without the lock, since some sensors take most of a second to read.
    FileWatch& watch = (*files)[file];
    const std::optional<FileReading> reading = watch.Poll(Now());
    if (!reading) continue;
    const MutexLock lock(mutex_);
    if (files != files_) break;
    const absl::Status status = HearFile(file, watch.path(), *reading);
    if (files != files_) break;
    loop_->Call([&] { Warn(file_warnings_[file], status); });
  }
  return may_resize || !files->empty();
}

}  // namespace pushsum::agentd
