pushsum_library(proxy pushsum::net)
pushsum_program(pushsum-proxy pushsum::proxy)
