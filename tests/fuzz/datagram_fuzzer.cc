// Slips arbitrary and altered datagrams in among those of one link. Sealed, the
// link must deliver nothing but what was sent. Unsealed, whatever it delivers
// goes on to the decoder of pushes.

#include <fuzzer/FuzzedDataProvider.h>

#include <set>
#include <string>

#include "net/push/udp/codec.h"
#include "net/push/udp/reader.h"
#include "net/push/udp/writer.h"
#include "runtime/log.h"
#include "tests/fuzz/require.h"

namespace pushsum::net {
namespace {

constexpr size_t kLongestMessage = 80'000;

std::string Spoil(std::string datagram, FuzzedDataProvider& input) {
  const size_t at = input.ConsumeIntegralInRange<size_t>(0, datagram.size());
  const std::string bytes = input.ConsumeRandomLengthString();
  return datagram.replace(
      at, input.ConsumeBool() ? bytes.size() : std::string::npos, bytes);
}

void Play(FuzzedDataProvider& input) {
  const std::string secret = input.ConsumeBool() ? "secret" : "";
  std::set<std::string, std::less<>> sent;
  bool meddled = false;
  Refusals refusals;
  DatagramReader reader(
      refusals, kLongestMessage, [&](size_t link, std::string_view message) {
        Require(link == 0, "the message is from the one sender");
        Require(sent.contains(message) || (meddled && secret.empty()),
                "only what was sent arrives");
        DecodeDatagramPush(message).IgnoreError();
      });
  reader.Configure({"fuzz", "task", "", "b"}, {{"a", secret}});
  DatagramWriter writer({"fuzz", "task", "a", "b"}, secret, 1);

  Instant now{};
  const auto take = [&](const std::string& datagram) {
    reader.Take(
        datagram, [] { return "somewhere"; }, now);
  };
  for (int step = 0; step < 300 && input.remaining_bytes() > 0; ++step) {
    now += std::chrono::milliseconds(40);
    if (writer.empty()) {
      std::string body = input.ConsumeRandomLengthString();
      const size_t padding =
          input.ConsumeBool() ? input.ConsumeIntegral<uint16_t>() : 0;
      for (size_t i = 0; i < padding; ++i) body += static_cast<char>(i % 251);
      sent.insert(body);
      writer.Add({Block(""), Block(body)},
                 static_cast<Lane>(step % kLaneCount));
    }
    const std::string datagram(writer.Next(now, 0.5));
    const int fate = input.ConsumeIntegralInRange(0, 3);
    if (fate == 2) {
      meddled = true;
      take(Spoil(datagram, input));
    }
    if (fate != 3) take(datagram);
  }
}

}  // namespace
}  // namespace pushsum::net

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  pushsum::LogOptions quiet;
  quiet.level = pushsum::Level::kError;
  pushsum::ConfigureLog(quiet);
  FuzzedDataProvider input(data, size);
  pushsum::net::Play(input);
  return 0;
}
