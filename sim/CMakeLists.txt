pushsum_library(sim pushsum::config Threads::Threads)
