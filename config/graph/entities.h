// The character entities with which GML writes all that is not ASCII.

#ifndef PUSHSUM_CONFIG_GRAPH_ENTITIES_H_
#define PUSHSUM_CONFIG_GRAPH_ENTITIES_H_

#include <string>
#include <string_view>

namespace pushsum::config {

// Turns "&#252;", "&#xfc;", "&uuml;" and "&amp;" into UTF-8. An ampersand that
// starts no known entity stays, as in "AT&T".
std::string DecodeEntities(std::string_view text);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_GRAPH_ENTITIES_H_
