pushsum_library(cli pushsum::net pushsum::analysis)
pushsum_program(pushsum pushsum::cli)
