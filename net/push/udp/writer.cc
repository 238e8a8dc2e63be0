#include "net/push/udp/writer.h"

#include <algorithm>
#include <utility>

namespace pushsum::net {
namespace {

constexpr Duration kLongestBetweenIntroductions = std::chrono::seconds(8);
constexpr double kHighestLoss = 0.9;

// Nothing comes back to tell a link's loss, so the guess may be far too low.
// Now and then a volley allows for much more, and so some always get through.
double LossToAllowFor(double guess, uint64_t volley) {
  if (volley % 64 == 0) return kHighestLoss;
  return std::clamp(guess, volley % 8 == 0 ? 0.5 : 0.0, kHighestLoss);
}

}  // namespace

DatagramWriter::DatagramWriter(Envelope link, const std::string& secret,
                               size_t backlog)
    : link_(std::move(link)), backlog_(backlog) {
  header_.sealed = !secret.empty();
  header_.link = LinkId(link_);
  header_.task = TaskId(link_.task);
  header_.session = Session::New();
  if (header_.sealed) cipher_.emplace(secret, link_, header_.session);
}

void DatagramWriter::Add(const Sections& message, Lane lane) {
  Queue& queue = queues_[static_cast<size_t>(lane)];
  // A round's volley is always finished, or on a slow link none would ever be.
  // But a new parcel shows that the one before has arrived.
  if (lane != Lane::kRound && queue.pieces_left > 0) {
    if (queue.cutter->bytes() == message[1]) {
      queue.head = message[0];
      return;
    }
    queue.pieces_left = 0;
  }
  const size_t backlog = lane == Lane::kRound ? backlog_ : 1;
  while (queue.waiting.size() >= backlog ||
         queue.waiting.size() * message[1].size() > kMaxQueuedBytes) {
    queue.waiting.pop_front();
    ++superseded_;
  }
  queue.waiting.push_back(message);
}

bool DatagramWriter::empty() const {
  return std::ranges::all_of(queues_, &Queue::empty);
}

void DatagramWriter::BeginVolley(Queue& queue, const Sections& message,
                                 double loss) {
  if (queue.cutter && queue.cutter->bytes() == message[1]) {
    ++queue.piece.repeat;
  } else {
    queue.cutter.emplace(message[1]);
    queue.piece = {};
    queue.piece.body = ++bodies_;
    queue.piece.body_bytes = message[1].size();
  }
  queue.head = message[0];
  queue.pieces_left =
      queue.cutter->cut().PiecesFor(LossToAllowFor(loss, ++queue.volleys));
}

void DatagramWriter::BeginDatagram(Datagram::Kind kind) {
  header_.kind = kind;
  header_.names = {link_.cluster, link_.sender, link_.recipient};
  ++header_.counter;
  datagram_.clear();
  header_.WriteHeader(datagram_);
  header_bytes_ = datagram_.size();
}

void DatagramWriter::Write(Instant now, double loss) {
  if (now >= next_introduction_) {
    next_introduction_ = now + between_introductions_;
    between_introductions_ =
        std::min(2 * between_introductions_, kLongestBetweenIntroductions);
    BeginDatagram(Datagram::Kind::kIntroduction);
    datagram_.append(link_.task, 0, kMaxContentBytes - header_bytes_);
    return;
  }
  while (queues_[turn_].empty()) turn_ = (turn_ + 1) % queues_.size();
  Queue& queue = queues_[std::exchange(turn_, (turn_ + 1) % queues_.size())];
  if (queue.pieces_left == 0) {
    const Sections message = std::move(queue.waiting.front());
    queue.waiting.pop_front();
    if (message[0].size() + message[1].size() <= kMaxContentBytes) {
      BeginDatagram(Datagram::Kind::kWhole);
      datagram_.append(message[0].view()).append(message[1].view());
      return;
    }
    BeginVolley(queue, message, loss);
  }
  BeginDatagram(Datagram::Kind::kPiece);
  Piece& piece = queue.piece;
  piece.head = queue.head.view();
  piece.WriteLabel(datagram_);
  queue.cutter->AppendPiece(piece.number, datagram_);
  piece.number = (piece.number + 1) % queue.cutter->cut().distinct_pieces();
  --queue.pieces_left;
}

std::string_view DatagramWriter::Next(Instant now, double loss) {
  Write(now, loss);
  if (cipher_) cipher_->Seal(header_.counter, header_bytes_, datagram_);
  return datagram_;
}

}  // namespace pushsum::net
