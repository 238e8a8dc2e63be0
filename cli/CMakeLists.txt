pushsum_library(cli pushsum::net pushsum::sim)
pushsum_program(pushsum pushsum::cli)
