pushsum_library(analysis pushsum::sim)
