# What `cmake --install` and the Debian package carry.
