// The files of the web/ folder, which the build compiles in.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_WEB_FILES_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_WEB_FILES_H_

#include <map>
#include <string_view>

namespace pushsum::coordinator {

// Each file's bytes, by its name.
std::map<std::string_view, std::string_view> WebFiles();

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_WEB_FILES_H_
