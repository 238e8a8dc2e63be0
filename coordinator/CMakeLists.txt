pushsum_library(coordinator pushsum::net)
pushsum_program(pushsum-coordinator pushsum::coordinator)
