#include "cli/mqtt/broker.h"

#include <mosquitto.h>
#include <pthread.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <future>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "net/resolver.h"
#include "runtime/clock.h"
#include "runtime/files.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

constexpr int kKeepAliveSeconds = 10;
constexpr int kBrokerTickMs = 20;
constexpr Duration kReconnectAfter = std::chrono::seconds(1);
constexpr size_t kMostHeldMessages = 4096;
constexpr int kLongestPayloadBytes = 1 << 16;
constexpr int kRefusedSubscription = 0x80;

std::string ExplainMqtt(int code) {
  return code == MOSQ_ERR_ERRNO ? LastError() : mosquitto_strerror(code);
}

absl::Status CheckMqtt(int code, const char* what) {
  if (code == MOSQ_ERR_SUCCESS) return absl::OkStatus();
  return config::Invalid("cannot use ", what, ": ", ExplainMqtt(code));
}

const char* TextOrNull(const std::string& text) {
  return text.empty() ? nullptr : text.c_str();
}

}  // namespace

absl::Status CheckTopic(const std::string& topic, bool subscription) {
  const auto check =
      subscription ? mosquitto_sub_topic_check : mosquitto_pub_topic_check;
  if (!topic.empty() && check(topic.c_str()) == MOSQ_ERR_SUCCESS &&
      mosquitto_validate_utf8(topic.data(), static_cast<int>(topic.size())) ==
          MOSQ_ERR_SUCCESS) {
    return absl::OkStatus();
  }
  return config::Invalid(
      config::Quoted(topic),
      " is not an MQTT topic; write one like home/north, ",
      subscription
          ? "in which + stands for one level and a final # for all the rest"
          : "without + or #");
}

bool TopicMatches(const std::string& subscription, const std::string& topic) {
  bool matches = false;
  mosquitto_topic_matches_sub(subscription.c_str(), topic.c_str(), &matches);
  return matches;
}

Broker::Broker(BrokerOptions options) : options_(std::move(options)) {
  mosquitto_lib_init();
  client_ =
      mosquitto_new(options_.client_id.c_str(), /*clean_session=*/true, this);
}

absl::StatusOr<std::unique_ptr<Broker>> Broker::Start(BrokerOptions options) {
  std::unique_ptr<Broker> broker(new Broker(std::move(options)));
  PUSHSUM_RETURN_IF_ERROR(broker->Configure());
  broker->SetCallbacks();
  // This signal interrupts a connect() that hangs.
  struct sigaction interrupt {};
  interrupt.sa_handler = [](int /*signal*/) {};
  sigaction(SIGUSR1, &interrupt, nullptr);
  broker->thread_ = std::thread(&Broker::Run, broker.get());
  return broker;
}

// It closes the connection without a farewell, so the broker sends the will.
Broker::~Broker() {
  stopping_ = true;
  if (thread_.joinable()) thread_.join();
  mosquitto_destroy(client_);
  mosquitto_lib_cleanup();
}

absl::Status Broker::Configure() {
  if (client_ == nullptr)
    return absl::InternalError("cannot start libmosquitto: " + LastError());
  if (!options_.will_topic.empty()) {
    PUSHSUM_RETURN_IF_ERROR(CheckMqtt(
        mosquitto_will_set(client_, options_.will_topic.c_str(),
                           static_cast<int>(options_.will_payload.size()),
                           options_.will_payload.data(), /*qos=*/1,
                           /*retain=*/true),
        "the availability topic"));
  }
  PUSHSUM_RETURN_IF_ERROR(CheckMqtt(
      mosquitto_username_pw_set(client_, TextOrNull(options_.username),
                                TextOrNull(options_.password)),
      "the user name"));
  if (!options_.tls) return absl::OkStatus();
  // libmosquitto's own error does not say which file it could not read.
  for (const std::string& path :
       {options_.ca_file, options_.certificate_file, options_.key_file}) {
    if (!path.empty()) PUSHSUM_RETURN_IF_ERROR(ReadBytes(path).status());
  }
  return CheckMqtt(
      mosquitto_tls_set(client_, TextOrNull(options_.ca_file),
                        options_.ca_file.empty() ? "/etc/ssl/certs" : nullptr,
                        TextOrNull(options_.certificate_file),
                        TextOrNull(options_.key_file), nullptr),
      "the files for TLS");
}

void Broker::SetCallbacks() {
  mosquitto_connect_callback_set(
      client_, [](mosquitto*, void* self, int refusal) {
        Broker& broker = *static_cast<Broker*>(self);
        if (refusal == 0) return broker.Greet();
        broker.cause_ = mosquitto_connack_string(refusal);
      });
  mosquitto_log_callback_set(
      client_, [](mosquitto*, void* self, int level, const char* text) {
        std::string& cause = static_cast<Broker*>(self)->cause_;
        if (level != MOSQ_LOG_ERR) return;
        // OpenSSL's first line follows one that says only what failed.
        if (cause.empty()) {
          cause = text;
        } else if (absl::StartsWith(text, "OpenSSL Error[0]")) {
          cause = config::Concat(cause, " ", text);
        }
      });
  mosquitto_subscribe_callback_set(
      client_, [](mosquitto*, void*, int, int count, const int* granted) {
        if (std::count(granted, granted + count, kRefusedSubscription) == 0)
          return;
        Log(Level::kWarning, "broker",
            "the broker refuses a subscription; check what this user may read");
      });
  mosquitto_message_callback_set(client_, [](mosquitto*, void* self,
                                             const mosquitto_message* message) {
    if (message->payloadlen > kLongestPayloadBytes) {
      Log(Level::kWarning, "message", Printable(message->topic),
          ": the message is longer than the limit of ", kLongestPayloadBytes,
          " bytes");
      return;
    }
    const char* payload = static_cast<const char*>(message->payload);
    static_cast<Broker*>(self)->Keep({message->topic,
                                      {payload, payload + message->payloadlen},
                                      message->retain,
                                      Now()});
  });
}

// The kernel would keep trying an address that the broker has left for minutes,
// so each attempt is interrupted after a while.
int Broker::Connect() {
  const std::string host(
      absl::StripSuffix(absl::StripPrefix(options_.address.host, "["), "]"));
  int error = 0;
  std::packaged_task<int()> attempt([&] {
    const int code = mosquitto_connect(
        client_, host.c_str(), options_.address.port, kKeepAliveSeconds);
    error = errno == EINTR ? ETIMEDOUT : errno;
    return code;
  });
  std::future<int> ended = attempt.get_future();
  std::thread thread(std::move(attempt));
  Instant limit = Now() + std::chrono::seconds(kKeepAliveSeconds);
  while (ended.wait_for(std::chrono::milliseconds(kBrokerTickMs)) !=
         std::future_status::ready) {
    if (!stopping_ && Now() < limit) continue;
    pthread_kill(thread.native_handle(), SIGUSR1);
    // A slow look-up of the name carries on, and its connect() needs time too.
    limit = Now() + std::chrono::seconds(kKeepAliveSeconds);
  }
  thread.join();
  errno = error;
  return ended.get();
}

void Broker::Run() {
  // libmosquitto looks the name up for each attempt.
  const Duration longest_pause =
      net::HasName(config::Concat(options_.address.host, ":0"))
          ? net::kLongestBetweenLookUps
          : kReconnectAfter;
  Duration pause = kReconnectAfter / 2;
  while (!stopping_) {
    int code = Connect();
    if (code == MOSQ_ERR_SUCCESS) code = Serve();
    if (stopping_) return;
    const std::string why =
        cause_.empty() ? ExplainMqtt(code) : std::exchange(cause_, "");
    pause = connected_ ? kReconnectAfter : std::min(2 * pause, longest_pause);
    const std::string trouble = config::Concat(
        std::exchange(connected_, false) ? "lost" : "cannot connect to",
        " the broker at ", options_.address.host, ":", options_.address.port,
        ": ", Printable(std::string(absl::StripSuffix(why, "."))),
        "; will keep trying");
    if (std::exchange(logged_trouble_, trouble) != trouble)
      Log(Level::kWarning, "broker", trouble);
    for (const Instant next = Now() + pause; !stopping_ && Now() < next;)
      std::this_thread::sleep_for(std::chrono::milliseconds(kBrokerTickMs));
  }
}

// Returns the error that ended the connection.
int Broker::Serve() {
  const Instant greeting_due = Now() + std::chrono::seconds(kKeepAliveSeconds);
  int code = MOSQ_ERR_SUCCESS;
  while (code == MOSQ_ERR_SUCCESS && !stopping_) {
    if (!connected_ && Now() > greeting_due) {
      cause_ = "it does not answer";
      return MOSQ_ERR_CONN_LOST;
    }
    // While a broker is slow to read, newer messages replace older ones here.
    if (connected_ && !mosquitto_want_write(client_)) SendRetained();
    code = mosquitto_loop(client_, kBrokerTickMs, 1);
  }
  return code;
}

// A broker that has restarted may have forgotten everything.
void Broker::Greet() {
  connected_ = true;
  logged_trouble_.clear();
  Log(Level::kInfo, "broker", "connected to the broker at ",
      options_.address.host, ":", options_.address.port);
  for (const std::string& topic : options_.subscriptions)
    mosquitto_subscribe(client_, nullptr, topic.c_str(), /*qos=*/0);
  const MutexLock lock(mutex_);
  for (auto& [topic, message] : retained_) message.sent = false;
}

void Broker::SendRetained() {
  const MutexLock lock(mutex_);
  for (auto& [topic, message] : retained_) {
    if (std::exchange(message.sent, true)) continue;
    mosquitto_publish(client_, nullptr, topic.c_str(),
                      static_cast<int>(message.payload.size()),
                      message.payload.data(), /*qos=*/0, /*retain=*/true);
  }
}

void Broker::Retain(const std::string& topic, std::string payload) {
  const MutexLock lock(mutex_);
  Retained& message = retained_[topic];
  if (message.payload != payload) message = {std::move(payload)};
}

// If nobody takes them, each topic's newest is the last to go.
void Broker::Keep(BrokerMessage message) {
  const MutexLock lock(mutex_);
  if (inbox_.size() == kMostHeldMessages) {
    const auto same =
        std::ranges::find(inbox_, message.topic, &BrokerMessage::topic);
    inbox_.erase(same == inbox_.end() ? inbox_.begin() : same);
  }
  inbox_.push_back(std::move(message));
}

std::vector<BrokerMessage> Broker::TakeMessages() {
  const MutexLock lock(mutex_);
  return std::exchange(inbox_, {});
}

}  // namespace pushsum::cli
