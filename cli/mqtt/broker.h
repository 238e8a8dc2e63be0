// A connection to an MQTT broker that reconnects by itself.

#ifndef PUSHSUM_CLI_MQTT_BROKER_H_
#define PUSHSUM_CLI_MQTT_BROKER_H_

#include <atomic>
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "config/text/values.h"
#include "core/time.h"
#include "runtime/mutex.h"

struct mosquitto;

namespace pushsum::cli {

struct BrokerOptions {
  config::HostPort address;
  std::string client_id;
  std::string username;
  std::string password;

  bool tls = false;
  std::string ca_file;  // Empty for the system's authorities.
  std::string certificate_file;
  std::string key_file;

  std::vector<std::string> subscriptions;
  // The broker publishes this, retained, when the connection ends in any way.
  std::string will_topic;
  std::string will_payload;
};

struct BrokerMessage {
  std::string topic;
  std::string payload;
  // The broker had kept it from before the subscription, so its age is unknown.
  bool replayed = false;
  Instant arrived_at{};
};

// A subscription may have the wildcards + and #, and a topic may not.
absl::Status CheckTopic(const std::string& topic, bool subscription);
bool TopicMatches(const std::string& subscription, const std::string& topic);

// libmosquitto is used from one thread of its own. The methods are thread-safe.
class Broker {
 public:
  // Fails for bad options alone. It keeps trying to connect, and logs why not.
  static absl::StatusOr<std::unique_ptr<Broker>> Start(BrokerOptions options);
  ~Broker();

  // Makes this the topic's retained message, now and after every reconnection.
  // One that has not gone out yet is replaced.
  void Retain(const std::string& topic, std::string payload);

  // What has arrived since the last call, oldest first.
  std::vector<BrokerMessage> TakeMessages();

 private:
  struct Retained {
    std::string payload;
    bool sent = false;
  };

  explicit Broker(BrokerOptions options);

  absl::Status Configure();
  void SetCallbacks();
  void Run();
  int Connect();
  int Serve();
  void Greet();
  void SendRetained();
  void Keep(BrokerMessage message);

  const BrokerOptions options_;
  mosquitto* client_ = nullptr;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;

  // These belong to that thread.
  bool connected_ = false;
  std::string cause_;  // Of the present attempt's failure, where one was given.
  std::string logged_trouble_;

  Mutex mutex_;
  std::map<std::string, Retained> retained_ ABSL_GUARDED_BY(mutex_);
  std::vector<BrokerMessage> inbox_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MQTT_BROKER_H_
