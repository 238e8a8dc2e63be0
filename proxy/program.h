// The command line of pushsum-proxy.

#ifndef PUSHSUM_PROXY_PROGRAM_H_
#define PUSHSUM_PROXY_PROGRAM_H_

namespace pushsum::proxy {

int Main(int argc, char** argv);

}  // namespace pushsum::proxy

#endif  // PUSHSUM_PROXY_PROGRAM_H_
