// pushsum.v1.Agent, answered by a daemon.

#ifndef PUSHSUM_AGENTD_SERVICE_H_
#define PUSHSUM_AGENTD_SERVICE_H_

#include <cstddef>

#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/loop.h"

namespace pushsum::agentd {

class Daemon;

using AgentServiceBase = v1::Agent::WithAsyncMethod_StreamInputs<
    v1::Agent::WithAsyncMethod_GetAnswer<
        v1::Agent::WithAsyncMethod_WatchAnswers<
            v1::Agent::WithRawMethod_Average<v1::Agent::Service>>>>;

// AnswerCalls serves the two calls for answers, and AverageCalls serves
// Average.
//
// Streams of inputs are read on the loop. A thread that waited on one would
// poll every socket, and then have to wake the loop for each push.
class AgentService final : public AgentServiceBase {
 public:
  explicit AgentService(Daemon& daemon) : daemon_(daemon) {}

  grpc::Status GetStatus(grpc::ServerContext* context,
                         const v1::StatusRequest* request,
                         v1::AgentStatus* status) override;
  grpc::Status SetInput(grpc::ServerContext* context, const v1::Input* input,
                        v1::InputsTaken* taken) override;

  // Call between the start of the server and that of the loop. Streams end when
  // the server shuts down.
  void AcceptStreams(Loop& loop);

 private:
  class InputStream;

  Daemon& daemon_;
  size_t streams_ = 0;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_SERVICE_H_
