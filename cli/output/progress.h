// Estimates closing in, live.

#ifndef PUSHSUM_CLI_OUTPUT_PROGRESS_H_
#define PUSHSUM_CLI_OUTPUT_PROGRESS_H_

#include <cstdio>
#include <string>

#include "core/time.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::cli {

// On a terminal it redraws a table, with the digits that all agents agree on in
// colour. Elsewhere it writes a line when there is something new to say.
class Progress {
 public:
  static constexpr uint32_t kCoordinates = 3;

  explicit Progress(std::FILE* stream);
  ~Progress() { Clear(); }

  void Show(const v1::ClusterStatus& status);

  // Takes the table off the terminal, before other output.
  void Clear();

  // Leaves the table where it is.
  void Keep() { lines_drawn_ = 0; }

 private:
  void Draw(const v1::ClusterStatus& status);
  bool IsNews(const v1::ClusterStatus& status, Instant now) const;

  std::FILE* stream_;
  bool terminal_;
  size_t lines_drawn_ = 0;
  Instant shown_at_{};
  std::string shown_reason_;
  v1::State shown_state_ = v1::STATE_UNSPECIFIED;
  double shown_spread_ = 0;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_PROGRESS_H_
