// gRPC messages that are made of blocks, without a copy.

#ifndef PUSHSUM_NET_RPC_BYTE_BUFFER_H_
#define PUSHSUM_NET_RPC_BYTE_BUFFER_H_

#include <span>

#include "absl/container/inlined_vector.h"
#include "core/cycle/block.h"
#include "grpcpp/support/byte_buffer.h"

namespace pushsum::net {

// The result shares the blocks' memory.
inline grpc::ByteBuffer Join(std::span<const Block> blocks) {
  absl::InlinedVector<grpc::Slice, 4> slices;
  for (const Block& block : blocks) {
    slices.emplace_back(
        const_cast<char*>(block.view().data()), block.size(),
        [](void* kept) { delete static_cast<Block*>(kept); }, new Block(block));
  }
  return {slices.data(), slices.size()};
}

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_RPC_BYTE_BUFFER_H_
